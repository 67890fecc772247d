import { isObject, mapValues, type JsonObject } from '../../schema/json'
import { FLAG, problemWith, TEXT, WHOLE, type Rule, type Rules } from '../../settings'
import { isTooDeep, MAX_DEPTH } from '../../validation/limits'
import { CATEGORIES } from '../feedback/signal'
import { invalidCall, type Problem } from '../problem'

const MAX_MESSAGE = 2000

type Argument = [rule: Rule, schema: JsonObject]

const text = (description: string, rule = TEXT): Argument => [rule, { type: 'string', description }]
const flag = (description: string): Argument => [FLAG, { type: 'boolean', description }]
const object = (description: string): Argument => [
  ['an object', isObject],
  { type: 'object', description },
]
const upTo = (length: number): Rule => [
  `text of up to ${length} characters`,
  (value) => typeof value === 'string' && value.length <= length,
]

interface Tool {
  description: string
  readOnly: boolean
  required: string[]
  arguments: Record<string, Argument>
}

const TOOLS: Record<string, Tool> = {
  search: {
    description:
      "Find the API's endpoints, with their parameters, schemas and the owner's hints. Use it before execute.",
    readOnly: true,
    required: ['query'],
    arguments: {
      query: text('A question, words, a path or an operationId. Empty lists all.', upTo(1000)),
      includeDiagnostics: flag('Add the known problems of each endpoint.'),
      includeVersions: flag("Add the API's pinned versions."),
      limit: [WHOLE, { type: 'integer', minimum: 1, description: 'By default 10, at most 50.' }],
      offset: [
        ['a whole number from 0 up', (value) => value === 0 || WHOLE[1](value)],
        { type: 'integer', minimum: 0, description: "For more, the last result's nextOffset." },
      ],
    },
  },
  execute: {
    description:
      'Call an endpoint. A result with simulated: true was made up, and changed nothing.',
    readOnly: false,
    required: ['endpoint', 'method'],
    arguments: {
      endpoint: text('The path with its values filled in, such as /users/42.'),
      method: text('Such as GET or POST.'),
      headers: object('Values by name.'),
      body: [['a JSON value', () => true], { description: 'A JSON value, or its text.' }],
      queryParams: object('Values by name. Lists and objects may be given as they are.'),
      version: text('A pinned version. By default the current one.'),
    },
  },
  report: {
    description: "Tell the API's owner what was unclear or wrong. Only the owner reads it.",
    readOnly: false,
    required: ['endpoint', 'category', 'message'],
    arguments: {
      endpoint: text('The path.', upTo(500)),
      method: text('Its method.', upTo(16)),
      category: text(`One of ${CATEGORIES.join(', ')}.`),
      message: text('What you expected, and what happened.', upTo(MAX_MESSAGE)),
    },
  },
  health: {
    description: 'Show the state of this server, its document and its store.',
    readOnly: true,
    required: [],
    arguments: {},
  },
}

/** The answer to `tools/list`. It is the same for every API. */
export const TOOL_LIST = Object.entries(TOOLS).map(([name, tool]) => ({
  name,
  description: tool.description,
  inputSchema: {
    type: 'object' as const,
    properties: Object.fromEntries(
      Object.entries(tool.arguments).map(([key, [, schema]]) => [key, schema]),
    ),
    required: tool.required,
  },
  annotations: { readOnlyHint: tool.readOnly },
}))

export function unknownTool(name: string): Problem {
  return invalidCall(
    `There is no tool ${JSON.stringify(name.slice(0, 80))}.`,
    `Use ${Object.keys(TOOLS).join(', ')}.`,
  )
}

/** Gives a tool's arguments once they are sound. Models send null for what they mean to leave out. */
export function checkArguments(name: string, given: JsonObject): JsonObject {
  const tool = Object.hasOwn(TOOLS, name) ? TOOLS[name] : undefined
  if (!tool) throw unknownTool(name)
  if (isTooDeep(given))
    throw invalidCall(`The arguments nest deeper than ${MAX_DEPTH} levels.`, 'Send less.')
  const rules: Rules = Object.fromEntries(
    Object.entries(tool.arguments).map(([key, [rule]]) => [key, rule]),
  )
  const present = mapValues(given, (value) => value ?? undefined)
  const missing = tool.required.find((key) => present[key] === undefined)
  if (missing) throw invalidCall(`${name} needs "${missing}".`, 'Add it.')
  for (const [key, value] of Object.entries(present)) {
    const found = problemWith(key, value, rules, name)
    if (found)
      throw invalidCall(
        found.message.replace(/ is the string ".{80,}"\./s, ' is too long.'),
        'Change the arguments.',
      )
  }
  return present
}
