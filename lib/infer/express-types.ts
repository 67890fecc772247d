import { ts } from 'ts-morph'
import { configHost } from '../typescript/plug-and-play'

/** Under node_modules, so that it counts as a package's. */
const EXPRESS_TYPES_FILE = '/node_modules/routebook/express-types.d.ts'

/** As much of Express's types as reading needs, for a project that has no `@types/express`. */
const EXPRESS_TYPES = `
declare namespace Express {
  interface Request {}
  interface Response {}
}
declare module 'express' {
  function e(): e.Express
  namespace e {
    interface ParamsDictionary { [key: string]: string }
    interface ParsedQs { [key: string]: undefined | string | ParsedQs | (string | ParsedQs)[] }
    type Params = ParamsDictionary
    type Query = ParsedQs
    interface NextFunction { (error?: any): void }
    interface Request<P = ParamsDictionary, R = any, B = any, Q = ParsedQs, L = any> extends Express.Request {
      params: P
      body: B
      query: Q
      headers: { [name: string]: string | undefined }
      originalUrl: string
      method: string
      path: string
      res?: Response<R, L>
      get(name: string): string | undefined
      header(name: string): string | undefined
      [other: string]: any
    }
    interface Response<R = any, L = any> extends Express.Response {
      status(code: number): this
      sendStatus(code: number): this
      json(body?: R): this
      jsonp(body?: R): this
      send(body?: R): this
      set(...args: any[]): this
      type(type: string): this
      locals: L
      [other: string]: any
    }
    interface RequestHandler<P = ParamsDictionary, R = any, B = any, Q = ParsedQs, L = any> {
      (req: Request<P, R, B, Q, L>, res: Response<R, L>, next: NextFunction): unknown
    }
    interface Handler extends RequestHandler {}
    type ErrorRequestHandler = (error: any, req: Request, res: Response, next: NextFunction) => unknown
    type Handlers<P, R, B, Q, L> = (RequestHandler<P, R, B, Q, L> | RequestHandler<P, R, B, Q, L>[])[]
    interface Matcher<T> {
      <P = ParamsDictionary, R = any, B = any, Q = ParsedQs, L = any>(
        path: string | RegExp | (string | RegExp)[], ...handlers: Handlers<P, R, B, Q, L>): T
    }
    interface Adder<T> {
      <P = ParamsDictionary, R = any, B = any, Q = ParsedQs, L = any>(...handlers: Handlers<P, R, B, Q, L>): T
    }
    type Verb = 'all' | 'get' | 'post' | 'put' | 'patch' | 'delete' | 'head' | 'options'
    interface IRoute extends Record<Verb, Adder<IRoute>> {}
    interface IRouter extends RequestHandler, Record<Verb, Matcher<IRouter>> {
      use: Matcher<this> & Adder<this> & ((...args: any[]) => this)
      route(path: string | RegExp): IRoute
      [other: string]: any
    }
    interface Router extends IRouter {}
    interface Application extends IRouter {}
    interface Express extends Application {}
    function Router(options?: any): Router
    function json(options?: any): RequestHandler
    function urlencoded(options?: any): RequestHandler
    function text(options?: any): RequestHandler
    function raw(options?: any): RequestHandler
  }
  export = e
}
// The types of packages such as express-async-handler import it.
declare module 'express-serve-static-core' {
  import e = require('express')
  export = e
}
`

/** Gives that file, unless Express has types where `from` would look for them. */
export function missingExpressTypes(
  from: string | undefined,
  options: ts.CompilerOptions,
): [string, string][] {
  if (!from) return []
  const found = ts.resolveModuleName('express', from, options, configHost()).resolvedModule
  return found?.extension.startsWith('.d.') ? [] : [[EXPRESS_TYPES_FILE, EXPRESS_TYPES]]
}
