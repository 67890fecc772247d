import { STATUS_CODES } from 'node:http'
import { asObject, mapValues, without, type JsonObject } from '../../schema/json'
import { isVague } from '../write/json-schema'
import { ANY_STATUS } from '../write/responses'
import type { Judge } from './merge-schema'
import { mergeContent, tellerOf, type Merging } from './merging'

const isSuccess = (status: string): boolean => status.startsWith('2')

export function mergeResponses(found: unknown, written: unknown, merging: Merging): JsonObject {
  const [ours, theirs] = [asObject(found), asObject(written)]
  const result = { ...ours }
  const known = Object.keys(ours).filter((status) => /^[23]/.test(status))
  const isSure = known.length > 0 && !(ANY_STATUS in ours)
  const untold = (statuses: string[]): string[] => statuses.filter((each) => !(each in theirs))
  const merge = (status: string, own: string, isSame = true): void => {
    // Under another status, whatever else differs follows from that.
    const teller = isSame ? merging : { ...merging, tell: () => undefined }
    result[own] = mergeResponse(asObject(ours[own]), asObject(theirs[status]), status, own, teller)
  }

  for (const status of Object.keys(theirs)) {
    const inRange = status.endsWith('XX')
      ? untold(Object.keys(ours)).filter((each) => each[0] === status[0])
      : []
    if (status in ours) merge(status, status, status !== ANY_STATUS)
    else if (inRange.length > 0) for (const own of inRange) merge(status, own, false)
    else if (isSuccess(status) && isSure) {
      const text = `the block has the status ${status}, but the code answers ${known.join(' or ')}`
      merging.tell(['responses', status], text)
      const [own, other] = untold(known.filter(isSuccess))
      if (own && !other) merge(status, own, false)
    } else result[status] = { description: phraseOf(status), ...asObject(theirs[status]) }
  }
  // It stood for the answer that was not found, which the block now gives.
  const isFilled = known.length === 0 && Object.keys(theirs).some((status) => /^[23]/.test(status))
  const isIdle = isFilled && !(ANY_STATUS in theirs) && !asObject(ours[ANY_STATUS]).content
  return isIdle ? without(result, ANY_STATUS) : result
}

function phraseOf(status: string): string {
  return STATUS_CODES[status] ?? 'Any other status'
}

function mergeResponse(
  own: JsonObject,
  said: JsonObject,
  writtenAs: string,
  status: string,
  merging: Merging,
): JsonObject {
  const { certainty } = merging
  // An error may also come from code that was not followed, in another form.
  const isWhole = certainty.isFollowed || isSuccess(status)
  const differs = tellerOf(['responses', writtenAs], `the ${status} response`, merging)
  const judge: Judge = {
    side: 'response',
    takes: 'fields',
    differs: isWhole ? differs : () => undefined,
    sureOf: (_, schema) => (isVague(schema) && schema.type !== 'array' ? {} : schema),
    isOptional: () => false,
    hasNoMore: (names) => isWhole && certainty.sendsNoMore(status, names),
  }
  const isEmpty =
    !own.content && isSuccess(status) && (status === '204' || certainty.sendsNothing(status))
  if (isEmpty && Object.values(asObject(said.content)).some((each) => asObject(each).schema))
    differs([], 'has a body', 'sends none')
  const content = isEmpty ? {} : mergeContent(own.content, said.content, judge, merging)
  const headers = mapValues(
    { ...asObject(own.headers), ...asObject(said.headers) },
    (each, name) => ({
      ...asObject(asObject(own.headers)[name]),
      ...asObject(each),
    }),
  )
  // "OK" under 201 would be wrong.
  const isOtherPhrase = writtenAs !== status && said.description === phraseOf(writtenAs)
  return {
    ...own,
    ...without(said, 'content', 'headers', ...(isOtherPhrase ? ['description'] : [])),
    ...(Object.keys(headers).length > 0 && { headers }),
    ...(Object.keys(content).length > 0 && { content }),
  }
}
