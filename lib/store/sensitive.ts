const words = (list: string): RegExp =>
  new RegExp(`(?:^| )(?:${list.replace(/\s+/g, '|')})s?(?: |$)`)

const SECRET = words(`pass pwd pw pin otp totp mfa key auth authorization authentication bearer jwt
  cookie session sid sig signature salt hash nonce csrf xsrf cvv cvc ssn iban private mnemonic seed recovery backup`)
/** These count inside a longer word too. */
const SECRET_PART = /passw|passphrase|passcode|secret|token|credential|apikey|accesskey|sessionid/

const PERSONAL = words(`name firstname lastname surname fullname username nickname nick login handle
  email mail phone mobile tel fax address addresse street city town zip zipcode postal postcode
  location birth birthday birthdate dob age gender sex race ethnicity religion nationality passport
  license licence card salary income diagnosis medical health allergy allergie ip answer`)
/** These hold a person, an id or free text when they are text, but may hold enums as objects. */
const PERSONAL_TEXT =
  words(`user owner author customer member person people employee patient account
  assignee manager reporter creator editor reviewer approver buyer seller contact friend sender recipient by from to who id uid slug first last q query search
  term keyword text title subject body message comment note description bio`)

/** Tokens that are known by their form. */
export const TOKENS = new RegExp(
  [
    /(?<![\w-])eyJ[\w-]{4,}\.[\w-]{4,}\.[\w-]*/,
    // After a dash too. It stops at the next such start, or a run of them would take quadratic time.
    /(?<=-)eyJ(?:(?!-eyJ)[\w-]){4,}\.[\w-]{4,}\.[\w-]*/,
    /\bBearer\s+[\w.~+/=-]{6,}/,
    /\bBasic\s+(?=[a-zA-Z+/]*[\d=]|[a-zA-Z]+[A-Z])[A-Za-z\d+/]{8,}=*/,
    /\b(?:sk|pk|rk)[-_][\w-]{8,}/,
    /\bkey[-_](?=[\w-]*[\dA-Z]|[\w-]{16})[\w-]{8,}/,
    /\b(?:gh[pousr]|github_pat|glpat|npm)[_-][\w-]{16,}/,
    /\bxox[a-z]-[\w-]{6,}/,
    /\b(?:AKIA|ASIA)[A-Z\d]{16}/,
    /\bAIza[\w-]{30,}/,
    /-----BEGIN [A-Z ]*PRIVATE KEY-----[^]*?(?:-----END [A-Z ]*-----|$)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
)

/** Splits a name in any convention: `X-APIKey2` is `x api key`. */
export function wordsIn(name: string): string {
  return name
    .replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, ' ')
    .replace(/\P{L}+/gu, ' ')
    .trim()
    .toLowerCase()
}

/** Tells the name of a field, a header or a parameter that suggests a credential. */
export function isSecretName(name: string): boolean {
  const split = wordsIn(name)
  return SECRET.test(split) || SECRET_PART.test(split.replaceAll(' ', ''))
}

/** Tells what a name suggests is private: all that is under it, only text under it, or nothing. */
export function privacyOf(name: string): 'all' | 'text' | 'none' {
  const split = wordsIn(name)
  if (isSecretName(name) || PERSONAL.test(split)) return 'all'
  // `orderBy` and `accountType` say how and which kind, not who.
  const isKind = /(?:^| )(?:type|status|state|kind|role|(?:sort|order|group) by)$/.test(split)
  return !isKind && PERSONAL_TEXT.test(split) ? 'text' : 'none'
}

export function hasToken(text: string): boolean {
  return text.search(TOKENS) >= 0
}
