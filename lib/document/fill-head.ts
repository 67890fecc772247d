import { asArray, asObject, without, type JsonObject } from '../schema/json'
import { operationsIn } from '../schema/path-item'

/** Gives a document whose paths are written what a source has for the fields that its base lacks. */
export function fillHead(
  document: JsonObject,
  { info, servers, tags, externalDocs }: JsonObject,
  givenInfo: JsonObject,
  takesServers: boolean,
): void {
  if (info)
    document.info = {
      ...asObject(document.info),
      ...without(asObject(info), ...Object.keys(givenInfo)),
    }
  if (servers && takesServers) document.servers ??= servers
  if (externalDocs) document.externalDocs ??= externalDocs

  // A tag that only hidden routes have would tell of them.
  const used = Object.values(asObject(document.paths))
    .flatMap(operationsIn)
    .flatMap(([, operation]) => asArray(operation.tags))
  const known = asArray(document.tags).map((tag) => asObject(tag).name)
  const added = asArray(tags)
    .map(asObject)
    .filter(({ name }) => used.includes(name) && !known.includes(name))
  if (added.length > 0) document.tags = [...asArray(document.tags), ...added]
}
