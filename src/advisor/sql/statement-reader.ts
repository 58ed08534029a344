// From the tokens of a statement to its outline, by Pleat's parser or by node-sql-parser.
import { parse } from '../../parser/parse.js';
import { quoteName } from '../../parser/quote.js';
import { defined, PleatError, quoted, SqlState } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import type { Dialect } from './dialects.js';
import { outlineForeign } from './foreign-outline.js';
import { withoutNonColumns } from './non-columns.js';
import { type Outline, outlineStatement } from './outline.js';
import { plainForm } from './plain-form.js';
import { plainWrites } from './plain-writes.js';
import type { Schema } from './schema.js';
import { inBackticks, render, type Token, unquoted } from './tokens.js';

/** Its errors count lines from the first token's. */
export type StatementReader = (tokens: readonly Token[]) => Outline;

function sqlOf(tokens: readonly Token[], byOffset?: Map<number, Token>): string {
  return render(tokens, tokens[0]?.line ?? 1, byOffset);
}

/** Values, and spellings that node-sql-parser lacks, become ones that it takes. */
function simplified(token: Token, dialect: Dialect): Token {
  const { kind } = token;
  let text = kind === 'string' ? "'1'" : kind === 'parameter' ? '1' : token.text === '<=>' ? '=' : token.text;
  if (kind === 'name' && dialect.nameQuotes.includes('`')) text = inBackticks(unquoted(token));
  return { ...token, text, items: token.items.map((item) => simplified(item, dialect)) };
}

async function foreignReader(dialect: Dialect): Promise<StatementReader> {
  const { name } = dialect;
  const library = await import('node-sql-parser').catch((cause: unknown) => {
    const message = `the dialect ${name} needs node-sql-parser; run "npm install node-sql-parser"`;
    throw new PleatError(SqlState.featureNotSupported, message, undefined, { cause });
  });
  const parser = new library.default.Parser();
  return (tokens) => {
    const sql = sqlOf(tokens.map((token) => simplified(token, dialect)));
    let tree: unknown;
    try {
      tree = parser.astify(sql, { database: name });
    } catch (error) {
      const offset = (error as { location?: { start: { offset: number } } }).location?.start.offset ?? 0;
      const near = /^.{0,30}/.exec(sql.slice(offset).trimStart())?.[0] ?? '';
      throw new PleatError(
        SqlState.syntaxError,
        `node-sql-parser cannot read this as ${name}, ${near ? `at ${quoted(near)}` : 'at its end'}`,
        { text: sql, offset },
      );
    }
    return outlineForeign(tree, sql);
  };
}

function withStandardNames(token: Token): Token {
  const text = token.kind === 'name' ? quoteName(unquoted(token)) : token.text;
  return { ...token, text, items: token.items.map(withStandardNames) };
}

function ownReader(tokens: readonly Token[]): Outline {
  const byOffset = new Map<number, Token>();
  const sql = sqlOf(plainForm(plainWrites(tokens)), byOffset);
  try {
    return outlineStatement(defined(parse(sql)[0]));
  } catch (error) {
    if (!(error instanceof PleatError)) throw error;
    // The message must not quote what the rewriting put there.
    const lines = sql.split('\n').slice(0, error.line);
    const offset = [
      ...lines.slice(0, -1),
      Array.from(lines.at(-1) ?? '')
        .slice(0, (error.column ?? 1) - 1)
        .join(''),
    ].join('\n').length;
    const { text, written } = byOffset.get(offset) ?? {};
    if (text && written)
      error.message = error.message.replace(`found ${quoted(text)}`, () => `found ${quoted(written)}`);
    throw error;
  }
}

/** To be tried in order: Pleat's parser knows standard SQL that node-sql-parser lacks in some dialects. */
export async function statementReaders({ dialect, tables }: Schema): Promise<StatementReader[]> {
  const declared = new Set(tables.flatMap(({ columns }) => columns.map(({ name }) => foldName(name))));
  const system = dialect.systemColumns?.filter((name) => !declared.has(name)) ?? [];
  const readers: StatementReader[] =
    dialect.name === 'postgresql'
      ? [ownReader]
      : [await foreignReader(dialect), (tokens) => ownReader(tokens.map(withStandardNames))];
  return readers.map((read) => (tokens) => read(withoutNonColumns(tokens, system)));
}

/** The first reader's error is the one that counts. */
export function withAnyReader<T>(readers: readonly StatementReader[], attempt: (read: StatementReader) => T): T {
  let first: PleatError | undefined;
  for (const read of readers) {
    try {
      return attempt(read);
    } catch (error) {
      if (!(error instanceof PleatError)) throw error;
      first ??= error;
    }
  }
  throw defined(first);
}
