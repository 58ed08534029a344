// What the advisor must know of a dialect in order to find its statements, names and comments.
import { oneOf } from '../check-input.js';

export interface Dialect {
  readonly name: string;
  /** The characters that open a quoted name. A double quote that is not among them opens a string. */
  readonly nameQuotes: string;
  /** In strings. Such dialects also start comments with #. */
  readonly hasBackslashes?: boolean;
  /** A name without quotes is stored in lower case. */
  readonly foldsNames?: boolean;
  /** KEY and INDEX are never names of columns. */
  readonly reservesKey?: boolean;
  /** A statement may end without a semicolon. */
  readonly needsNoSemicolons?: boolean;
  /** Every table has them, and they take no room in a fragment. */
  readonly systemColumns?: readonly string[];
}

const STANDARD = { nameQuotes: '"' };
const BACKTICKS = { nameQuotes: '`', hasBackslashes: true };
const MYSQL = { ...BACKTICKS, reservesKey: true };

/** Pleat's own parser reads the first. The others have the names that node-sql-parser gives them. */
const RULES = {
  postgresql: { ...STANDARD, foldsNames: true, systemColumns: ['ctid', 'xmin', 'xmax', 'tableoid'] },
  ...{ mysql: MYSQL, mariadb: MYSQL, bigquery: BACKTICKS, hive: BACKTICKS, flinksql: BACKTICKS },
  sqlite: { nameQuotes: '"`[', systemColumns: ['rowid'] },
  transactsql: { nameQuotes: '"[', reservesKey: true, needsNoSemicolons: true },
  ...{
    db2: STANDARD,
    redshift: { ...STANDARD, foldsNames: true },
    snowflake: STANDARD,
    trino: STANDARD,
    athena: STANDARD,
  },
} satisfies Record<string, Omit<Dialect, 'name'>>;

export type DialectName = keyof typeof RULES;

export const DIALECTS = Object.keys(RULES) as DialectName[];

export function dialectNamed(name: DialectName = 'postgresql'): Dialect {
  return { ...RULES[oneOf(...DIALECTS)(name, 'dialect')], name };
}
