// What Tab offers at a place in the input.
import { readdir } from 'node:fs/promises';
import { quoteName, quoteString } from '../../parser/quote.js';
import { spellName } from '../../parser/spell-name.js';
import { KEYWORDS, RESERVED_WORDS } from '../../parser/tokens.js';
import { foldName } from '../../types/names.js';
import { expandHome } from '../shell/command-words.js';
import { COMMANDS } from '../shell/commands.js';
import { isBlank, type Token, tokensOf, unquoted } from '../shell/scan-input.js';
import type { Shell } from '../shell/shell.js';
import { TYPE_NAMES } from './highlight.js';

export interface Completion {
  /** Each candidate replaces the text from here to the cursor. */
  readonly start: number;
  /** The likeliest first. */
  readonly candidates: readonly string[];
}

const STATEMENTS = [
  ...['SELECT', 'FROM', 'WITH', 'CREATE', 'INSERT', 'UPDATE', 'DELETE', 'DESCRIBE', 'SUMMARIZE', 'EXPLAIN', 'COPY'],
  ...['ALTER', 'DROP', 'BEGIN', 'COMMIT', 'ROLLBACK', 'SET', 'RESET', 'SHOW', 'VALUES', 'TRUNCATE', 'REPLACE'],
  ...['REINDEX', 'CHECKPOINT', 'SAVEPOINT', 'RELEASE', 'LOAD', 'UNLOAD'],
];
const TABLE_FUNCTIONS = [
  'range',
  'generate_series',
  'read_csv',
  'read_json',
  'read_parquet',
  'read_arrow',
  'read_transactions',
];
const PERIOD_COLUMNS = ['period_start', 'period_end', 'period_error'];
const BEFORE_TABLE = /^(from|join|into|update|table|view|describe|summarize|copy|truncate|references)$/i;
const RESERVED = new Set<string>(RESERVED_WORDS);
/** Looking at a file's columns must not hold up the keyboard for long. */
const PATIENCE_MS = 2000;

function startingWith(prefix: string, names: readonly string[]): string[] {
  return names.filter((name) => foldName(name).startsWith(foldName(prefix)));
}

/** A question that fails has no answers to offer. */
async function namesFrom(shell: Shell, sql: string): Promise<string[]> {
  const rows = await shell.ask(sql, AbortSignal.timeout(PATIENCE_MS)).catch(() => []);
  return rows.map(([name = '']) => name);
}

function functionNames(shell: Shell): Promise<string[]> {
  return namesFrom(shell, 'SELECT routine_name FROM information_schema.routines ORDER BY 1');
}

async function pathsFrom(prefix: string): Promise<string[]> {
  const folder = prefix.slice(0, prefix.lastIndexOf('/') + 1);
  const base = prefix.slice(folder.length);
  const entries = await readdir(expandHome(folder) || '.', { withFileTypes: true }).catch(() => []);
  return entries
    .filter(({ name }) => name.startsWith(base) && (base !== '' || !name.startsWith('.')))
    .map((entry) => folder + entry.name + (entry.isDirectory() ? '/' : ''))
    .sort();
}

/** A folder's quote stays open, for what is in it. */
function quotePath(path: string): string {
  return quoteString(path).slice(0, path.endsWith('/') ? -1 : undefined);
}

async function completeCommand(shell: Shell, line: string, cursor: number): Promise<Completion> {
  const [name = '', ...words] = line.match(/'[^']*'?|"[^"]*"?|\S+|(?<=\s)$/g) ?? [];
  const word = words.at(-1);
  if (word === undefined) return { start: cursor - name.length, candidates: startingWith(name, Object.keys(COMMANDS)) };
  const { choices = [] } = COMMANDS[foldName(name)] ?? {};
  const wanted = choices[Math.min(words.length, choices.length) - 1] ?? [];
  const [start, prefix] = [cursor - word.length, word.replace(/^['"]/, '')];
  const spell = (text: string): string => (prefix !== word || /[\s'"]/.test(text) ? quotePath(text) : text);
  if (wanted === 'path') return { start, candidates: (await pathsFrom(prefix)).map(spell) };
  const sources = {
    table: () => namesFrom(shell, 'SHOW TABLES'),
    topic: async () => [...Object.keys(COMMANDS), ...(await functionNames(shell))],
    column: () =>
      (typeof shell.lastResult === 'object' ? shell.lastResult[0]?.columns : [])?.map((column) => column.name),
  };
  const names = typeof wanted === 'string' ? await sources[wanted]() : wanted;
  return { start, candidates: startingWith(prefix, names ?? []).map(spell) };
}

/** The tables and files that a statement names, as SQL, by the names and aliases under which it knows them. */
function sourcesIn(tokens: readonly Token[], tables: readonly string[]): Map<string, string> {
  const known = new Set(tables.map(foldName));
  const sources = new Map<string, string>();
  for (const [i, token] of tokens.entries()) {
    const name = foldName(unquoted(token));
    const isFile = token.kind === 'string' && /^(from|join)$/i.test(tokens[i - 1]?.text ?? '');
    if (!isFile && (token.kind === 'string' || !known.has(name) || tokens[i + 1]?.text === '.')) continue;
    const sql = isFile ? token.text : quoteName(name);
    const alias = tokens[foldName(tokens[i + 1]?.text ?? '') === 'as' ? i + 2 : i + 1];
    sources.set(name, sql);
    if (alias && ['word', 'name'].includes(alias.kind)) sources.set(foldName(unquoted(alias)), sql);
  }
  return sources;
}

async function columnsOf(shell: Shell, sources: Iterable<string>): Promise<string[]> {
  const lists = [...new Set(sources)].map((source) => namesFrom(shell, `DESCRIBE SELECT * FROM ${source}`));
  return (await Promise.all(lists)).flat();
}

export async function complete(shell: Shell, text: string, cursor: number): Promise<Completion> {
  const last = [...tokensOf(text.slice(0, cursor))].at(-1);
  if (last?.kind === 'command') return completeCommand(shell, last.text, cursor);
  if (last?.kind === 'string' && last.isOpen)
    return { start: last.start, candidates: (await pathsFrom(expandHome(unquoted(last)))).map(quotePath) };
  if (last && ['comment', 'string', 'number'].includes(last.kind)) return { start: cursor, candidates: [] };

  const typed = last?.kind === 'word' || (last?.kind === 'name' && last.isOpen) ? last : undefined;
  const [start, prefix, isQuoted] = [typed?.start ?? cursor, typed ? unquoted(typed) : '', typed?.kind === 'name'];
  const before = [...tokensOf(text.slice(0, start))].filter((token) => !isBlank(token));
  const earlier = before.slice(before.findLastIndex((token) => token.text === ';' || token.kind === 'command') + 1);
  const after = [...tokensOf(text.slice(cursor))].filter((token) => !isBlank(token));
  const end = after.findIndex((token) => token.text === ';');
  const statement = [...earlier, ...(end < 0 ? after : after.slice(0, end))];

  const offer = (...lists: string[][]): Completion => ({ start, candidates: [...new Set(lists.flat())] });
  const names = (all: readonly string[]): string[] => startingWith(prefix, all).map(isQuoted ? quoteName : spellName);
  const words = (all: readonly string[]): string[] =>
    isQuoted ? [] : startingWith(prefix, all).map((word) => (/[a-z]/.test(prefix) ? word.toLowerCase() : word));
  const calls = (all: readonly string[]): string[] => words(all).map((name) => `${name}(`);

  const previous = earlier.at(-1);
  if (!previous) return offer(words(STATEMENTS));
  const tables = await namesFrom(shell, 'SHOW TABLES');
  if (BEFORE_TABLE.test(previous.text)) {
    const own = names(tables);
    if (own.length > 0) return offer(own);
    if (/^(from|join)$/i.test(previous.text)) return offer(calls(TABLE_FUNCTIONS));
  }
  const sources = sourcesIn(statement, tables);
  const owner = previous.text === '.' ? earlier.at(-2) : undefined;
  if (owner) {
    const name = foldName(unquoted(owner));
    return offer(names(await columnsOf(shell, [sources.get(name) ?? quoteName(name)])));
  }
  const columns = await columnsOf(shell, sources.size > 0 ? sources.values() : tables.map(quoteName));
  if (statement.some((token) => foldName(token.text) === 'period')) columns.push(...PERIOD_COLUMNS);
  if (prefix === '') return offer(names(columns));

  const keywords = [...KEYWORDS.keys(), ...TYPE_NAMES].sort(
    (a, b) => Number(RESERVED.has(b)) - Number(RESERVED.has(a)),
  );
  // After a value or a name comes a keyword, and no other value.
  const followsValue = previous.kind === 'symbol' ? previous.text === ')' : !KEYWORDS.has(previous.text.toUpperCase());
  if (followsValue && words(keywords).length > 0) return offer(words(keywords));
  const values = [names(columns), calls(await functionNames(shell))];
  const followsStar = previous.text === '*';
  return offer(...(followsStar ? [words(keywords), ...values] : [...values, words(keywords)]), names(tables));
}
