import { asArray, asObject, getOwn, without } from '../../schema/json'
import { externalDocs, followed, listOf, mapOf, matching } from './mend-values'
import { objectOf, text, url, type Mend } from './mend-values'

const flow = (...urls: string[]): Mend => {
  const fields = Object.fromEntries([...urls, 'refreshUrl'].map((name) => [name, url]))
  const mend = objectOf(
    { ...fields, scopes: mapOf((each, spot) => text(each, spot) ?? '') },
    ...urls,
  )
  return (value, spot) =>
    mend({ ...asObject(value), scopes: without(asObject(getOwn(value, 'scopes')), '$ref') }, spot)
}

const SCHEMES: Record<string, [fields: Record<string, Mend>, ...needed: string[]]> = {
  http: [{ scheme: (value) => String(value).toLowerCase(), bearerFormat: text }, 'scheme'],
  apiKey: [{ name: text, in: matching(/^(?:header|query|cookie)$/) }, 'name', 'in'],
  openIdConnect: [{ openIdConnectUrl: url }, 'openIdConnectUrl'],
  oauth2: [
    {
      flows: objectOf({
        implicit: flow('authorizationUrl'),
        password: flow('tokenUrl'),
        clientCredentials: flow('tokenUrl'),
        authorizationCode: flow('authorizationUrl', 'tokenUrl'),
      }),
    },
    'flows',
  ],
}

export const mendScheme = followed((value, spot) => {
  const given = asObject(value)
  const [fields, ...needed] = (getOwn(SCHEMES, String(given.type)) ?? []) as
    (typeof SCHEMES)[string] | []
  if (!fields) return undefined
  // The fields of one type are often left on another, where they do no harm.
  const isBearer = /^bearer$/i.test(String(given.scheme))
  const own = Object.keys(fields).filter((key) => key !== 'bearerFormat' || isBearer)
  const strays = ['name', 'in', 'scheme', 'bearerFormat'].filter((key) => !own.includes(key))
  const mend = objectOf({ ...fields, type: text, description: text }, ...needed)
  return mend(without(given, ...strays), spot)
})

const choices: Mend = (value, spot) => {
  const all = asArray(listOf(text)(value, spot))
  return all.length > 0 ? all : undefined
}

const variable = objectOf({ default: text, description: text, enum: choices }, 'default')

/** The fields of a document that are not about one operation. */
export const HEAD: Record<string, Mend> = {
  info: objectOf({
    title: text,
    version: text,
    summary: text,
    description: text,
    termsOfService: url,
    contact: objectOf({
      name: text,
      url,
      email: matching(/^[\w.+-]+@[a-z\d-]+(?:\.[a-z\d-]+)+$/i),
    }),
    license: objectOf({ name: text, url }, 'name'),
  }),
  servers: listOf(objectOf({ url: text, description: text, variables: mapOf(variable) }, 'url')),
  tags: listOf(objectOf({ name: text, description: text, externalDocs }, 'name')),
  externalDocs,
}
