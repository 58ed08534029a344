// Tells the statements that touch no rows of a schema from those that do, or may.
import { quoted, unsupported } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import type { Schema } from './schema.js';
import { flattened, isGroup, isName, isWord, type Token, unquoted } from './tokens.js';

const UTILITIES = [
  ...'begin start commit end rollback savepoint release set reset show use discard deallocate close lock'.split(' '),
  ...'listen notify unlisten print pragma fetch move'.split(' '),
  ...'create alter drop grant revoke comment analyze vacuum checkpoint reindex explain prepare declare'.split(' '),
];
const UNKNOWN_EFFECTS = ['call', 'do', 'exec', 'execute', 'merge', 'truncate', 'copy', 'refresh'];
const CATALOG_NAME = /^(?:pg_|information_schema$)/;

function wrapsStatement(tokens: readonly Token[]): boolean {
  const [first, second] = tokens;
  if (isWord(first, 'explain')) return flattened(tokens.slice(1, 2)).some((token) => isWord(token, 'analyze'));
  if (isWord(first, 'create'))
    return isWord(isWord(second, 'temp', 'temporary', 'unlogged') ? tokens[2] : second, 'table');
  return isWord(first, 'prepare', 'declare');
}

export class StatementKinds {
  private readonly relations: ReadonlySet<string>;
  private readonly functions: ReadonlySet<string>;

  constructor({ tables, views, functions }: Schema) {
    this.relations = new Set([...tables, ...views].map(({ path }) => foldName(path.at(-1) ?? '')));
    this.functions = new Set(functions.map(foldName));
  }

  /** The query or write that a statement runs, as PREPARE and DECLARE have one within. None if it touches no rows. */
  workOf(tokens: readonly Token[]): readonly Token[] | undefined {
    const [first] = tokens;
    const names = flattened(tokens).flatMap((token) => (isName(token) ? [foldName(unquoted(token))] : []));
    const readsCatalog = names.some(
      (name, i) => CATALOG_NAME.test(name) && ['from', 'join'].includes(names[i - 1] ?? ''),
    );
    if (readsCatalog && !names.some((name) => this.relations.has(name))) return undefined;
    if (first && isWord(first, ...UNKNOWN_EFFECTS)) throw unsupported(`${first.text.toUpperCase()} in a workload`);
    if (!isWord(first, ...UTILITIES)) return tokens;
    const start = tokens.findIndex(
      (token, i) =>
        isWord(token, 'select', 'insert', 'update', 'delete') ||
        (isWord(token, 'with') && isWord(tokens[i - 1], 'as', 'for', 'analyze')),
    );
    return start > 0 && wrapsStatement(tokens) ? tokens.slice(start) : undefined;
  }

  /** For a statement that names no table, since all its work is then in the function. */
  refuseOwnFunctions(tokens: readonly Token[]): void {
    const all = flattened(tokens);
    const called = all.find(
      (token, i) => isName(token) && isGroup(all[i + 1]) && this.functions.has(foldName(unquoted(token))),
    );
    if (called) throw unsupported(`reading the statements within the function ${quoted(unquoted(called))}`);
  }
}
