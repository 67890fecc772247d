import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'
import noCycles from './scripts/no-cycles.mjs'

/** The folders of lib/ that each one may import. docs/architecture.md explains them. */
const MAY_IMPORT = {
  routes: [],
  schema: [],
  document: ['routes', 'schema'],
  validation: ['schema'],
  typescript: ['schema'],
  infer: ['routes', 'schema', 'typescript'],
  codegen: ['schema', 'typescript', 'infer'],
  store: [],
  traffic: ['routes', 'schema', 'store'],
  mcp: ['schema', 'validation', 'store'],
  guard: ['routes', 'schema', 'document', 'validation'],
  serve: ['schema'],
  middleware: [
    ...['routes', 'schema', 'store', 'typescript', 'infer', 'document'],
    ...['validation', 'traffic', 'guard', 'serve'],
  ],
}
const FOLDERS = [...Object.keys(MAY_IMPORT), 'cli', 'entries']

const directions = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const others = FOLDERS.filter((each) => each !== folder && !allowed.includes(each))
  const path = `/^(\\.\\.\\u002F)+(${others.join('|')})(\\u002F|$)/`
  const message = `lib/${folder} may import ${allowed.join(', ') || 'no other folder of lib'}.`
  const selectors = [
    `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration)[source.value=${path}]`,
    `CallExpression[callee.name="require"][arguments.0.value=${path}]`,
  ]
  return {
    files: [`lib/${folder}/**`],
    rules: {
      'no-restricted-syntax': ['error', ...selectors.map((selector) => ({ selector, message }))],
    },
  }
})

export default defineConfig(
  { ignores: ['dist', 'coverage', 'bench/build'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.{ts,mts,cts}'],
    ignores: ['test/**'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-namespace': ['error', { allowDeclarations: true }],
      // Heavy modules are loaded at first use, and that must be synchronous.
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['test/**'],
    extends: [typescript.configs.recommended],
    languageOptions: { globals: { ...globals.mocha, ...globals.browser } },
    rules: {
      '@typescript-eslint/no-require-imports': 'off',
      // Express tells handlers apart by how many parameters they have.
      '@typescript-eslint/no-unused-vars': ['error', { args: 'none' }],
    },
  },
  directions,
  {
    files: ['lib/**/*.ts'],
    plugins: { local: { rules: { 'no-cycles': noCycles } } },
    rules: { 'local/no-cycles': 'error' },
  },
)
