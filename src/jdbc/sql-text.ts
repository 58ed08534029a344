// What JDBC must know of a statement before it runs.
import type { Queryable } from '../index.js';
import type { Statement } from '../parser/ast.js';
import { tokenize } from '../parser/lexer.js';
import { parse } from '../parser/parse.js';
import { quoteName } from '../parser/quote.js';
import { JdbcState, SQLException } from './sql-exception.js';

/** `Statement.RETURN_GENERATED_KEYS` for the identity columns, `NO_GENERATED_KEYS`, or the names of columns. */
export type WantedKeys = 1 | 2 | readonly string[];

const IDENTITIES = `SELECT column_name FROM information_schema.columns
  WHERE lower(table_name) = lower(?) AND is_identity = 'YES' ORDER BY ordinal_position`;

/** @internal */
export class SqlText {
  readonly givesRows: boolean;
  readonly parameterCount: number;
  private readonly statement: Statement;
  /** Without what follows its last token. */
  private readonly trimmed: string;

  constructor(
    readonly sql: string,
    private readonly keys: WantedKeys = 2,
  ) {
    if (typeof sql !== 'string') throw new SQLException('the SQL must be a string', JdbcState.invalidArgument);
    const [statement, other] = parse(sql);
    if (!statement || other)
      throw new SQLException('JDBC runs one statement at a time; use addBatch for several', JdbcState.notSupported);
    const tokens = tokenize(sql).filter(({ image }) => image !== ';');
    const numbered = tokens.filter(({ image }) => /^\$\d/.test(image)).map(({ image }) => Number(image.slice(1)));
    this.parameterCount = numbered.reduce((a, b) => Math.max(a, b), tokens.filter(({ image }) => image === '?').length);
    this.trimmed = sql.slice(0, (tokens.at(-1)?.startOffset ?? 0) + (tokens.at(-1)?.image.length ?? 0));
    this.statement = statement;
    this.givesRows =
      ['query', 'explain', 'show', 'show tables'].includes(statement.kind) ||
      ('returning' in statement && !!statement.returning);
  }

  /** The statement with a RETURNING clause for the wanted keys, if it can have any. */
  async withKeys(db: Queryable): Promise<string> {
    const { statement, keys } = this;
    if (keys === 2 || this.givesRows || (statement.kind !== 'insert' && statement.kind !== 'update')) return this.sql;
    const names = keys === 1 ? (await db.query(IDENTITIES, [statement.table.text])).arrays().map(String) : keys;
    return names.length > 0 ? `${this.trimmed} RETURNING ${names.map(quoteName).join()}` : this.sql;
  }
}
