// From the tokens of a statement to its outline, by Pleat's parser or by node-sql-parser.
import { parse } from '../../parser/parse.js';
import { defined, PleatError, quoted, SqlState } from '../../types/errors.js';
import type { Dialect } from './dialects.js';
import { outlineForeign } from './foreign-outline.js';
import { type Outline, outlineStatement } from './outline.js';
import { plainForm } from './plain-form.js';
import { inBackticks, render, type Token, unquoted } from './tokens.js';

/** Its errors count lines from the first token's. */
export type StatementReader = (tokens: readonly Token[]) => Outline;

function sqlOf(tokens: readonly Token[]): string {
  return render(tokens, tokens[0]?.line ?? 1);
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

export async function statementReader(dialect: Dialect): Promise<StatementReader> {
  if (dialect.name !== 'postgresql') return foreignReader(dialect);
  return (tokens) => outlineStatement(defined(parse(sqlOf(plainForm(tokens)))[0]));
}
