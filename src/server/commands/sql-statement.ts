// A client's statement that Pleat runs: its translation, and what PostgreSQL would say about it.
import { rethrowUnlessOfNulls } from '../../driver/call-options.js';
import type { Connection } from '../../driver/connection.js';
import { type Parameter, ParameterSet, toLiteral } from '../../driver/parameters.js';
import type { Result, ResultColumn } from '../../driver/result.js';
import { writes } from '../../driver/statement-effects.js';
import type * as ast from '../../parser/ast.js';
import { type Literal, literal } from '../../planner/expression.js';
import { PleatError, type SqlState, unplacedMessage } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import { NULL_TYPE, type SqlType } from '../../types/sql-type.js';
import { columnNameOf } from '../dialect/names.js';
import { render } from '../dialect/templates.js';
import { is, type Item, splitAt, tokensOf } from '../dialect/tokens.js';
import { translate } from '../dialect/translate.js';
import { type Field, fieldOf } from '../values/wire-types.js';
import { errorAt } from '../wire/faults.js';

const AFTER_ITEMS = ['from', 'where', 'group', 'order', 'limit', 'offset', 'union', 'except', 'intersect'];

function selectedBy(node: ast.Statement | ast.QueryBody | undefined): readonly ast.SelectItem[] {
  if (node?.kind === 'query') return selectedBy(node.body);
  if (node?.kind === 'set operation') return selectedBy(node.operands[0]);
  return node?.kind === 'select' ? node.items : node && 'returning' in node ? (node.returning ?? []) : [];
}

/** From Pleat's names for the result's expressions, which are their texts, to PostgreSQL's. */
function namesFor(statement: ast.Statement, items: readonly Item[]): Map<string, string> {
  let start = items.findIndex((item) => is(item, statement.kind === 'query' ? 'select' : 'returning')) + 1;
  if (start > 0 && is(items[start], 'distinct', 'all')) start += is(items[start + 1], 'on') ? 3 : 1;
  const end = items.findIndex(
    (item, i) => i >= start && is(item, ...AFTER_ITEMS) && !is(items[i - 1], 'distinct', 'within'),
  );
  const written = start > 0 ? splitAt(items.slice(start, end < 0 ? undefined : end), ',') : [];
  return new Map(
    selectedBy(statement).flatMap((item, i) =>
      item.kind === 'expression' && !item.alias && item.expression.kind !== 'column' && written[i]
        ? [[item.source, columnNameOf(written[i])]]
        : [],
    ),
  );
}

function verbOf(statement: ast.Statement, first: Item | undefined): string {
  if (statement.kind === 'drop') return `DROP ${statement.what.toUpperCase()}`;
  if (is(first, 'truncate')) return 'TRUNCATE TABLE';
  const others: Partial<Record<ast.Statement['kind'], string>> = {
    ...{ query: 'SELECT #', 'create table as': 'SELECT #', insert: 'INSERT 0 #', update: 'UPDATE #' },
    ...{ delete: 'DELETE #', copy: 'COPY #', 'copy to': 'COPY #', 'rollback to': 'ROLLBACK', 'show tables': 'SHOW' },
  };
  return others[statement.kind] ?? statement.kind.toUpperCase();
}

/** It keeps text and no trees, which would take a hundred times the memory. */
export class SqlStatement {
  readonly kind: ast.Statement['kind'];
  readonly writes: boolean;
  readonly givesRows: boolean;
  /** The highest number among its parameters. */
  readonly parameterCount: number = 0;
  /** The numbers of the parameters that stand for arrays. */
  readonly lists: ReadonlySet<number>;
  /** By their numbers, the parameters whose types a cast has named. */
  readonly oids: ReadonlyMap<number, number>;
  readonly tokens: number = 0;
  /** That of SAVEPOINT, RELEASE or ROLLBACK TO, folded. */
  readonly savepoint: string | undefined;
  private readonly text: string;
  private readonly originOf: (offset: number) => number;
  private readonly names: ReadonlyMap<string, string>;
  private readonly verb: string;

  constructor(
    private readonly db: Connection,
    items: readonly Item[],
    private readonly source: string,
  ) {
    const translation = translate(items);
    ({ text: this.text, originOf: this.originOf } = render(translation.items));
    ({ lists: this.lists, oids: this.oids } = translation);
    const statement = this.parse();
    this.kind = statement.kind;
    this.writes = writes(statement) === true;
    this.givesRows = /^(query|explain|show)/.test(this.kind) || selectedBy(statement).length > 0;
    this.names = namesFor(statement, items);
    this.verb = verbOf(statement, items[0]);
    if (statement.kind === 'savepoint' || statement.kind === 'release' || statement.kind === 'rollback to')
      this.savepoint = foldName(statement.name.text);
    for (const { kind, text } of tokensOf(translation.items)) {
      this.tokens++;
      if (kind === 'parameter') this.parameterCount = Math.max(this.parameterCount, Number(text.slice(1)));
    }
  }

  get bytes(): number {
    return this.text.length;
  }

  tagFor(rows: number): string {
    return this.verb.replace('#', String(rows));
  }

  fieldsOf(columns: readonly ResultColumn[]): Field[] {
    return columns.map(({ name, type }) => fieldOf({ name: this.names.get(name) ?? name, type }));
  }

  async describe(values: readonly Parameter[]): Promise<Field[]> {
    return this.fieldsOf(
      await this.bind((number) =>
        toLiteral(Array.isArray(values[number - 1]) ? null : (values[number - 1] ?? null), `parameter $${number}`),
      ),
    );
  }

  /** The type that the place of each parameter needs, where `known` has no value for it and a NULL can stand there. */
  async neededTypes(known: readonly (Parameter | undefined)[]): Promise<(SqlType | undefined)[]> {
    const needed: (SqlType | undefined)[] = [];
    const literalOf = (number: number): Literal =>
      known[number - 1] === undefined
        ? { ...literal(null, NULL_TYPE), onNeed: (type) => (needed[number - 1] ??= type) }
        : toLiteral(known[number - 1], `parameter $${number}`);
    await this.bind(literalOf).catch(rethrowUnlessOfNulls);
    return needed;
  }

  async *run(values: readonly Parameter[], signal: AbortSignal): AsyncGenerator<Result, void> {
    try {
      yield* this.db.stream(this.text, values.slice(0, this.parameterCount), { signal });
    } catch (error) {
      throw this.placed(error);
    }
  }

  private async bind(literalOf: (number: number) => Literal): Promise<readonly ResultColumn[]> {
    const parameters = ParameterSet.ofLiterals((key) => literalOf(Number(key)));
    return this.db.describe(this.parse(), parameters).catch((error: unknown) => {
      throw this.placed(error);
    });
  }

  private parse(): ast.Statement {
    try {
      return this.db.parse(this.text);
    } catch (error) {
      throw this.placed(error);
    }
  }

  /** Moves an error's place from the translation to the client's text. */
  private placed(error: unknown): unknown {
    if (!(error instanceof PleatError) || error.line === undefined) return error;
    const { text } = this;
    const lineEnds = /\r\n?|\n/g;
    for (let line = 1; line < error.line; line++) lineEnds.exec(text);
    let offset = lineEnds.lastIndex;
    for (let column = 1; column < (error.column ?? 1); column++)
      offset += (text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
    return errorAt(error.code as SqlState, unplacedMessage(error), this.source, this.originOf(offset));
  }
}
