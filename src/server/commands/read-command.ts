// Tells the statements that the server carries out from those that go to Pleat.
import { unsupported } from '../../types/errors.js';
import { readCopy, type Copy } from '../copy/read-copy.js';
import { is, type Item, splitAt, tokenize } from '../dialect/tokens.js';
import { Words } from './words.js';

export type Command =
  | { readonly kind: 'empty' | 'discard' }
  | { readonly kind: 'commit' | 'rollback' }
  | { readonly kind: 'sql'; readonly items: readonly Item[] }
  | { readonly kind: 'begin' | 'set transaction'; readonly tag: string; readonly readOnly?: boolean }
  /** Without a name, it is all of them. Without a value, it is the default. */
  | {
      readonly kind: 'set';
      readonly tag: string;
      readonly name?: string;
      readonly value?: string;
      readonly isLocal?: boolean;
    }
  | { readonly kind: 'show'; readonly name: string }
  | { readonly kind: 'declare'; readonly name: string; readonly isHeld: boolean; readonly items: readonly Item[] }
  | { readonly kind: 'fetch'; readonly name: string; readonly count: number }
  | { readonly kind: 'move'; readonly name: string; readonly count: number }
  | { readonly kind: 'close' | 'deallocate'; readonly name?: string }
  | Copy;

const LEVELS = ['read committed', 'read uncommitted', 'repeatable read', 'snapshot', 'serializable'];
const SPELT_OUT = new Map([
  ['time zone', 'timezone'],
  ['transaction isolation level', 'transaction_isolation'],
  ['session authorization', 'session_authorization'],
  ['names', 'client_encoding'],
  ['schema', 'search_path'],
]);

/** Whether the modes say READ ONLY or READ WRITE. Snapshot isolation gives all that the weaker levels promise. */
function readModes(words: Words): boolean | undefined {
  let readOnly;
  for (; words.next; words.accept(',')) {
    const mode = words.expect('isolation level', 'read only', 'read write', 'deferrable', 'not deferrable');
    if (mode === 'isolation level' && words.expect(...LEVELS) === 'serializable')
      throw unsupported('SERIALIZABLE, which is stricter than snapshot isolation,');
    if (mode.startsWith('read')) readOnly = mode === 'read only';
  }
  return readOnly;
}

function readSettingName(words: Words): string {
  let name = SPELT_OUT.get(words.accept(...SPELT_OUT.keys()) ?? '') ?? words.value('a setting');
  while (words.accept('.')) name += `.${words.value('a name')}`;
  return name.toLowerCase();
}

function readSet(words: Words): Command {
  if (words.accept('session characteristics as transaction')) {
    const readOnly = readModes(words);
    if (readOnly === undefined) return { kind: 'set transaction', tag: 'SET' };
    return { kind: 'set', tag: 'SET', name: 'default_transaction_read_only', value: readOnly ? 'on' : 'off' };
  }
  const isLocal = words.accept('local', 'session') === 'local';
  if (words.accept('transaction')) return { kind: 'set transaction', tag: 'SET', readOnly: readModes(words) };
  const name = readSettingName(words);
  words.accept('=', 'to');
  if (words.accept('default')) return words.end({ kind: 'set', tag: 'SET', name, isLocal });
  const values = [words.value('a value')];
  while (words.accept(',')) values.push(words.value('a value'));
  return words.end({ kind: 'set', tag: 'SET', name, value: values.join(', '), isLocal });
}

function readDeclare(words: Words): Command {
  const name = words.value('a name');
  for (let option; (option = words.accept('binary', 'scroll', 'no scroll', 'insensitive', 'asensitive'));)
    if (option === 'binary' || option === 'scroll') throw unsupported(`a ${option.toUpperCase()} cursor`);
  words.expect('cursor');
  const isHeld = words.accept('with hold', 'without hold') === 'with hold';
  words.expect('for');
  return { kind: 'declare', name, isHeld, items: words.rest() };
}

function readFetch(kind: 'fetch' | 'move', words: Words): Command {
  if (words.accept('backward', 'prior', 'first', 'last', 'absolute', 'relative', '-', 'forward -'))
    throw unsupported('moving a cursor any other way than forward');
  words.accept('next', 'forward');
  const count = words.accept('all') ? Infinity : words.next?.kind === 'number' ? Number(words.value('a count')) : 1;
  if (count < 1 || Math.trunc(count) !== count) words.fail('a whole number from 1 before it,');
  words.accept('from', 'in');
  return words.end({ kind, count, name: words.value('a cursor') });
}

function readCommand(items: readonly Item[], source: string): Command {
  const words = new Words(items, source);
  const nameOrAll = (): string | undefined => (words.accept('all') ? undefined : words.value('a name'));
  const verb = items[0]?.kind === 'word' ? words.value('a statement') : '';
  const sql = { kind: 'sql', items } as const;
  switch (verb) {
    case 'begin':
    case 'start':
      words.accept('transaction', 'work');
      return { kind: 'begin', tag: verb === 'begin' ? 'BEGIN' : 'START TRANSACTION', readOnly: readModes(words) };
    case 'commit':
    case 'end':
    case 'abort':
    case 'rollback':
      words.accept('transaction', 'work');
      if (verb === 'rollback' && is(words.next, 'to')) return sql;
      words.accept('and no chain');
      return words.end({ kind: verb === 'commit' || verb === 'end' ? 'commit' : 'rollback' });
    case 'set':
      return readSet(words);
    case 'reset':
      return words.end({ kind: 'set', tag: 'RESET', name: words.accept('all') ? undefined : readSettingName(words) });
    case 'show':
      return is(words.next, 'tables') ? sql : words.end({ kind: 'show', name: readSettingName(words) });
    case 'declare':
      return readDeclare(words);
    case 'fetch':
    case 'move':
      return readFetch(verb, words);
    case 'close':
    case 'deallocate':
      words.accept('prepare');
      return words.end({ kind: verb, name: nameOrAll() });
    case 'discard':
      words.expect('all');
      return words.end({ kind: 'discard' });
    case 'truncate': {
      // These words ask for what Pleat does anyway.
      const end = items.findIndex((item, i) => is(item, 'continue') && is(items[i + 1], 'identity'));
      return end > 0 && items.slice(end + 2).every((item) => is(item, 'restrict'))
        ? { ...sql, items: items.slice(0, end) }
        : sql;
    }
    case 'copy':
      return readCopy(items, source) ?? sql;
    case 'prepare':
    case 'execute':
    case 'listen':
    case 'notify':
      throw unsupported(`the statement ${verb.toUpperCase()}`);
    default:
      return sql;
  }
}

/** A text without statements has one empty command. */
export function readCommands(source: string): Command[] {
  const statements = splitAt(tokenize(source), ';').filter((items) => items.length > 0);
  return statements.length > 0 ? statements.map((items) => readCommand(items, source)) : [{ kind: 'empty' }];
}
