import { type Connection, type ConnectOptions, openConnection } from './driver/connection.js';
import { platform } from './platform/host.js';

export type { ExecOptions, QueryOptions, StreamOptions } from './driver/call-options.js';
export type { Connection, ConnectOptions } from './driver/connection.js';
export type { PreparedStatement, Queryable, Transaction } from './driver/queryable.js';
export type { FunctionSignature, UserFunction } from './driver/user-functions.js';
export type { Parameter, Parameters } from './driver/parameters.js';
export type { Result, ResultColumn, Row } from './driver/result.js';
export type { TableData } from './driver/load-data.js';
export type { JsValue } from './driver/js-values.js';
export { typed, type TypedValue } from './driver/typed-value.js';
export { PleatError } from './types/errors.js';

/** Opens a database file, which it creates if need be, or without a path a new database in memory. */
export function connect(path?: string, options?: ConnectOptions): Promise<Connection> {
  return openConnection(platform, path, options);
}
export type { Progress } from './types/progress.js';
