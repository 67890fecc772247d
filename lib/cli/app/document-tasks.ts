import { dirname } from 'node:path'
import { RoutebookError } from '../../errors'
import { findUp } from '../../files'
import { createOpenApi } from '../../middleware/create'
import {
  documentedRouterOf,
  instanceOf,
  loadSources,
  type Instance,
} from '../../middleware/instance'
import { writeDocument } from '../../middleware/live-document'
import { TypesSource } from '../../middleware/types-source'
import { asObject, type JsonObject } from '../../schema/json'
import { readData } from '../../schema/parse'
import type { Manifest } from '../../infer/manifest'
import { tell } from '../output'
import { explain, summarise } from './evidence'
import type { Found } from './find'

export interface DocumentInput {
  version?: string | undefined
  route?: string | undefined
  /** A method and a path, whose evidence is wanted. */
  explain?: string | undefined
  tsconfig?: string | undefined
  /** Whether the user named the tsconfig, which asks for types. */
  isTsconfigGiven?: boolean
  /** Undefined leaves it to the app's own instance. */
  types?: boolean | undefined
  /** Only `false` overrules the app's own instance. */
  names?: boolean | undefined
}

export async function spec(
  found: Found,
  input: DocumentInput,
): Promise<{ document: JsonObject; summary: string[]; explanation: string[] | undefined }> {
  const own = ownInstance(found, input.route, false)
  const instance = own ?? newInstance(found)
  const wantsTypes =
    input.types ?? (!!input.isTsconfigGiven || !!input.explain || !own || !!own.types)
  if (wantsTypes) await readTypes(instance, found, input)
  else instance.types = undefined
  if (input.names === false) instance.options = { ...instance.options, names: false }
  const hint = own && found.reader && !wantsTypes && input.types === undefined
  const document = writeDocument(
    instance,
    documentedRouterOf(instance) ?? found.router,
    input.version,
  )
  return {
    document,
    explanation: input.explain === undefined ? undefined : explain(instance, input.explain),
    summary: hint
      ? ["The app's openapi() has types off. --types reads them all the same."]
      : summarise(instance),
  }
}

export async function types(
  found: Found,
  input: DocumentInput,
): Promise<{ manifest: Manifest | undefined; summary: string[] }> {
  const instance = ownInstance(found, input.route, true) ?? newInstance(found)
  await readTypes(instance, found, input)
  return { manifest: instance.types?.manifest, summary: summarise(instance) }
}

async function readTypes(
  instance: Instance,
  { router, reader }: Found,
  { tsconfig }: DocumentInput,
): Promise<void> {
  const source = (instance.types ??= new TypesSource(true, instance.catalog))
  source.tsconfig = tsconfig ?? source.tsconfig
  source.reader ??= reader
  instance.seenScope ??= router
  await loadSources(instance)
  source.assertLoaded()
}

function ownInstance(
  { instances, router }: Found,
  route: string | undefined,
  prefersTyped: boolean,
): Instance | undefined {
  const rank = (each: Instance): number => {
    const documentedRouter = documentedRouterOf(each)
    return (
      (prefersTyped && !each.types ? 4 : 0) +
      (documentedRouter === router ? 0 : documentedRouter ? 1 : 2)
    )
  }
  const all = instances.flatMap((each) => instanceOf(each) ?? []).sort((a, b) => rank(a) - rank(b))
  const routes = all.map(({ prefix }) => prefix).join(', ')
  const chosen = all.find(({ prefix }) => !route || [prefix, `${prefix}.json`].includes(route))
  if (route && !chosen) {
    const known = routes ? `Its documents are at ${routes}.` : 'It does not use openapi().'
    throw new RoutebookError('ROUTEBOOK_BAD_USAGE', `The app has no document at ${route}. ${known}`)
  }
  if (!route && all.length > 1)
    tell(`The app has documents at ${routes}. This is the first; --route picks another.`)
  return chosen
}

/** An app that has no document takes its title and version from its package.json. */
function newInstance({ entry }: Found): Instance {
  const file = findUp(dirname(entry), 'package.json')
  const { name: title, version, description } = asObject(file && readData(file))
  const defaults = { version: '3.1.0', include: 'all', isCompat: false } as const
  const instance = instanceOf(
    createOpenApi(defaults, [{ info: { title, version, description } }]),
  ) as Instance
  // What the app has written for swagger-jsdoc comes before that.
  instance.catalog.givenInfo = {}
  return instance
}
