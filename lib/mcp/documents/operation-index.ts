import type { SchemaOptions } from '../../../types/validation'
import { groupBy } from '../../group'
import { lazy } from '../../lazy'
import { modernise } from '../../schema/convert-document'
import type { JsonObject } from '../../schema/json'
import { PathMatcher } from '../../schema/match-path'
import { listOperations, type OpenOperation } from '../../schema/operations'
import { outlineOf } from '../../schema/path-item'
import { Compiler } from '../../validation/compiler'
import { RequestCheck } from '../../validation/request'
import { ResponseCheck } from '../../validation/response'
import { describeFault } from '../execute/describe-fault'
import { Problem } from '../problem'

/** An operation that a concrete path fits. */
export interface Found {
  operation: OpenOperation
  params: Record<string, string>
}

export const nameOf = ({ method, path }: { method: string; path: string }): string =>
  `${method} ${path}`

/** Gives an operation's name without the names of its parameters. */
export const keyOf = (name: string): string => outlineOf(name)

/** Gives one spelling to all that an owner may type for an operation, Express's `:id` included. */
export function looseKeyOf(name: string): string {
  const [method = '', path = ''] = name.split(/ +(.*)/s)
  const segments = outlineOf(path.replace(/(?<=\/):\w+/g, '{}'))
    .split('/')
    .filter(Boolean)
  return `${method.toUpperCase()} /${segments.join('/').toLowerCase()}`
}

/** One document, ready for calls. Each check is compiled at its first use. */
export class Api {
  readonly document: JsonObject
  readonly operations: OpenOperation[]
  readonly responseCompiler: () => Compiler
  private readonly requestCompiler: () => Compiler
  private readonly byPath: Map<string, OpenOperation[]>
  private readonly matcher: PathMatcher
  private readonly requests = new Map<OpenOperation, RequestCheck>()
  private readonly responses = new Map<OpenOperation, ResponseCheck>()
  private readonly byLooseKey = lazy(() =>
    groupBy(this.operations, (each) => looseKeyOf(nameOf(each))),
  )

  constructor(given: JsonObject, options: SchemaOptions = {}) {
    this.document = modernise(given)
    this.operations = listOperations(this.document)
    this.byPath = groupBy(this.operations, ({ path }) => path)
    this.matcher = new PathMatcher(this.byPath.keys())
    this.requestCompiler = lazy(
      () => new Compiler(this.document, 'request', { ...options, allErrors: true }),
    )
    this.responseCompiler = lazy(() => new Compiler(this.document, 'response', options))
  }

  /** Gives the operations of every method that a path fits, the closest first. */
  at(path: string): Found[] {
    return this.matcher
      .match(path)
      .flatMap(({ template, params }) =>
        (this.byPath.get(template) ?? []).map((operation) => ({ operation, params })),
      )
  }

  find(method: string, path: string): Found | undefined {
    return this.at(path).find(({ operation }) => operation.method === method)
  }

  /** Finds an operation by its name as an owner has typed it. */
  named(name: string): OpenOperation | undefined {
    const alike = this.byLooseKey().get(looseKeyOf(name)) ?? []
    const exact = keyOf(name.replace(/^\S+ +/, (method) => `${method.trim().toUpperCase()} `))
    return (
      alike.find((each) => keyOf(nameOf(each)) === exact) ??
      alike.find(({ path }) => !path.includes('/:'))
    )
  }

  requestCheck(open: OpenOperation): RequestCheck {
    const { parameters, requestBody } = open
    return compiled(this.document, this.requests, open, () => {
      const described = { parameters, requestBody: requestBody?.content ? requestBody : undefined }
      return new RequestCheck(this.requestCompiler(), described, {})
    })
  }

  responseCheck(open: OpenOperation): ResponseCheck {
    return compiled(
      this.document,
      this.responses,
      open,
      () => new ResponseCheck(this.responseCompiler(), open.operation),
    )
  }
}

function compiled<T>(
  document: JsonObject,
  known: Map<OpenOperation, T>,
  operation: OpenOperation,
  compile: () => T,
): T {
  try {
    const check = known.get(operation) ?? compile()
    known.set(operation, check)
    return check
  } catch (error) {
    const { parameters, requestBody } = operation
    throw new Problem(
      'BMCP020',
      `The schemas of ${nameOf(operation)} cannot be used: ${describeFault(error, document, { parameters, requestBody }, operation.operation)}.`,
      "The API's owner must mend the document. Tell them with report.",
    )
  }
}
