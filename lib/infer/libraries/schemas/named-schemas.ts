// A schema that has a name is one component, or one for each form that its uses give it.
import { canonicalJson, type JsonObject } from '../../../schema/json'
import { legalName } from '../../../schema/pointer'
import type { Side } from '../../../schema/standard'
import type { Component } from '../../../typescript/convert/components'
import type { App } from '../../run/machine'
import type { Named } from '../library'

export interface Part {
  named: Named
  /** Is the same for all the forms of one schema. */
  source: string
  /** Words for the options that it is used with. They are in its name only if it has another form too. */
  options: string[]
}

interface Form extends Component {
  ref: JsonObject
  side: Side
  longName: string
}

const sources = new WeakMap<App, Map<string, Form[]>>()

/** Gives the reference to a part. `write` is given it too, for a schema that holds itself. */
export function referTo(
  { named, source, options }: Part,
  side: Side,
  write: (ref: JsonObject) => JsonObject,
  app: App,
): JsonObject {
  const known = sources.get(app) ?? new Map<string, Form[]>()
  const forms = known.get(source) ?? []
  sources.set(app, known.set(source, forms))
  const form: Form = {
    wanted: legalName(named.name),
    longName: legalName([named.name, ...options].join('_')),
    file: named.file,
    schema: {},
    original: side === 'output' ? forms.find((each) => each.side === 'input') : undefined,
    ref: {},
    side,
  }
  form.ref = app.converter.components.add(form)
  form.schema = write(form.ref)

  const same = forms.find((each) => textOf(each) === textOf(form))
  if (!same) forms.push(form)
  // Whichever use is read first, the name is the same.
  else if (form.longName < same.longName) same.longName = form.longName
  return (same ?? form).ref
}

function textOf({ schema, ref }: Form): string {
  return canonicalJson(schema).replaceAll(JSON.stringify(ref.$ref), 'itself')
}
