import { existsSync } from 'node:fs'
import { parseEnv } from 'node:util'
import { messageOf } from '../../errors'
import { readText } from '../../files'
import { asArray, asObject } from '../../schema/json'
import { parseOrNothing } from '../../schema/parse'
import { redactText } from '../../store/redact'

const TIMEOUT = 120_000
const MAX_ITEMS = 20
const TASK =
  'The JSON holds findings on how an AI agent used an API. For each finding, tell the owner of the ' +
  'API in two plain sentences what it means and what to change. Use only what the JSON says.'

/** Has an OpenAI-compatible endpoint put findings into words. Throws with the cause if it cannot. */
export async function explain(findings: object): Promise<string> {
  const saved = existsSync('.env') ? parseEnv(readText('.env')) : {}
  const { LLM_BASE_URL: base, LLM_API_KEY: key, LLM_MODEL: model } = { ...saved, ...process.env }
  if (!base || !model)
    throw new Error('set LLM_BASE_URL and LLM_MODEL, in the environment or in .env')
  const content = JSON.stringify(findings, (_, value: unknown) =>
    Array.isArray(value) ? (value.slice(0, MAX_ITEMS) as unknown) : value,
  )
  try {
    const response = await fetch(`${base.replace(/\/+$/, '')}/chat/completions`, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        ...(key && { authorization: `Bearer ${key}` }),
      },
      body: JSON.stringify({
        model,
        messages: [
          { role: 'system', content: TASK },
          { role: 'user', content },
        ],
      }),
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT),
    })
    const { choices, error } = asObject(parseOrNothing(await response.text()))
    const text = asObject(asObject(asArray(choices)[0]).message).content
    if (response.ok && typeof text === 'string' && text.trim()) return text.trim()
    const { message } = asObject(error)
    throw new Error(
      `the answer was ${response.status} with ${typeof message === 'string' ? JSON.stringify(message) : 'no text'}`,
    )
  } catch (error) {
    throw new Error(
      redactText(`${base}: ${messageOf((error as Error).cause ?? error)}`, key ? [key] : []),
      { cause: error },
    )
  }
}
