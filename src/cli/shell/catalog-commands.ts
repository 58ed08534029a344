// `.tables`, `.schema` and `.dump`.
import { spellName } from '../../parser/spell-name.js';
import { visible } from '../../types/display.js';
import { defined, quoted } from '../../types/errors.js';
import { didYouMean } from '../../types/names.js';
import { painterOf } from '../display/style.js';
import { cut, pad, widest } from '../display/text-width.js';
import { highlight } from '../editor/highlight.js';
import { printLines, printNote } from '../output.js';
import { withProgress } from '../progress.js';
import { fitsPattern } from './command-words.js';
import type { Shell } from './shell.js';
import { sqlLiteral } from './sql-literal.js';

const ROWS_PER_INSERT = 1000;
const CHARACTERS_PER_INSERT = 1_000_000;

/** The rows of a listing whose first column, a name, fits one of the patterns; all if there is none. */
function chosen(rows: string[][], patterns: readonly string[]): string[][] {
  const names = rows.map(([name = '']) => name);
  for (const pattern of patterns)
    if (!names.some((name) => fitsPattern(name, pattern)))
      throw new Error(`there is no table or view ${quoted(pattern)}${didYouMean(pattern, names)}`);
  return rows.filter(([name = '']) => patterns.length === 0 || patterns.some((pattern) => fitsPattern(name, pattern)));
}

function sqlLines(sql: string): string[] {
  return process.stdout.isTTY ? highlight(sql, painterOf(process.stdout)) : [sql];
}

/** Through a pipe only the names; on a terminal with their columns. */
export async function listTables(shell: Shell, patterns: readonly string[], signal: AbortSignal): Promise<void> {
  const listing = 'SELECT table_name, table_type FROM information_schema.tables ORDER BY lower(table_name)';
  const tables = chosen(await shell.ask(listing, signal), patterns);
  const names = tables.map(([name = '']) => visible(name));
  const { fit } = shell;
  if (!fit) return printLines(names, signal);
  if (tables.length === 0) printNote('There are no tables. CREATE TABLE or .import makes one.');
  const paint = painterOf(process.stdout);
  const nameWidth = widest(names);
  for (const [i, [name = '', type]] of tables.entries()) {
    // A view may no longer fit what it reads, and is listed all the same.
    const columns = await shell.ask(`DESCRIBE ${spellName(name)}`, signal).catch(() => []);
    const about = `${type === 'VIEW' ? 'view ' : 'table'}  ${columns.map(([column = '']) => visible(column)).join(', ')}`;
    const rest = cut(about.trimEnd(), Math.max(5, fit.width - nameWidth - 2));
    await printLines([`${pad(defined(names[i]), nameWidth)}  ${paint('dim', rest)}`], signal);
  }
}

export async function showSchema(shell: Shell, patterns: readonly string[], signal: AbortSignal): Promise<void> {
  const definitions = await shell.ask('SELECT table_name, definition FROM information_schema.definitions', signal);
  await printLines(
    chosen(definitions, patterns).flatMap(([, sql = '']) => sqlLines(sql)),
    signal,
  );
}

async function dumpRows(shell: Shell, insert: string, query: string, signal: AbortSignal): Promise<void> {
  let [tuples, characters]: [string[], number] = [[], 0];
  const flush = async (): Promise<void> => {
    if (tuples.length > 0) await printLines(sqlLines(`${insert}\n  ${tuples.join(',\n  ')};`), signal);
    [tuples, characters] = [[], 0];
  };
  for await (const batch of shell.db.stream(query, [], { signal })) {
    for (const row of batch.arrays()) {
      const tuple = `(${row.map((value, i) => sqlLiteral(value, defined(batch.columns[i]))).join(', ')})`;
      characters += tuple.length;
      if (tuples.push(tuple) === ROWS_PER_INSERT || characters > CHARACTERS_PER_INSERT) await flush();
    }
  }
  await flush();
}

/** One transaction, so that a dump that was cut short restores nothing. */
export async function dump(shell: Shell, patterns: readonly string[], signal: AbortSignal): Promise<void> {
  const steps = chosen(await shell.ask('FROM information_schema.dump_steps', signal), patterns);
  await withProgress(async () => {
    await printLines(sqlLines('BEGIN;'), signal);
    for (const [name = '', kind, sql = '', query = ''] of steps) {
      if (kind === 'ROWS') await dumpRows(shell, sql, query, signal);
      else await printLines(sqlLines(kind === 'BROKEN VIEW' ? sql.replace(/^/gm, '-- ') : sql), signal);
      if (kind === 'BROKEN VIEW')
        printNote(`The view ${quoted(name)} no longer fits what it reads, so it is a comment.`);
    }
    await printLines(sqlLines('COMMIT;'), signal);
  });
}
