// COPY between a table and the client, in both of PostgreSQL's syntaxes. A COPY of a file is Pleat's own.
import { PleatError, quoted, SqlState, unsupported } from '../../types/errors.js';
import { Words } from '../commands/words.js';
import { fill, render } from '../dialect/templates.js';
import { unqualified } from '../dialect/names.js';
import { is, type Item } from '../dialect/tokens.js';

export interface CopyFormat {
  readonly kind: 'text' | 'csv' | 'binary';
  readonly delimiter: string;
  readonly nullText: string;
  readonly header: boolean;
  readonly quote: string;
  readonly escape: string;
  /** FORCE_QUOTE *. */
  readonly quotesAll: boolean;
}

/** `items` are a query for the columns that are copied, and `target` is a table with its list of columns. */
export type Copy =
  | { readonly kind: 'copy out'; readonly format: CopyFormat; readonly items: readonly Item[] }
  | { readonly kind: 'copy in'; readonly format: CopyFormat; readonly items: readonly Item[]; readonly target: string };

const WITH_VALUES = ['format', 'delimiter', 'null', 'quote', 'escape', 'encoding'];
const FLAGS = ['header', 'freeze'];

function invalid(message: string): PleatError {
  return new PleatError(SqlState.invalidParameterValue, message);
}

function readOptions(outer: Words): Map<string, string> {
  outer.accept('with');
  const inner = outer.inside();
  const [words, options] = [inner ?? outer, new Map<string, string>()];
  for (; words.next; words.accept(',')) {
    const name = words.accept('force_quote *', 'force quote *') ? 'force_quote' : words.value('an option');
    words.accept('as');
    if (name === 'csv' || name === 'binary') options.set('format', name);
    else if (WITH_VALUES.includes(name)) options.set(name, words.value('a value'));
    else if (FLAGS.includes(name) || name === 'force_quote')
      options.set(name, inner?.next && !is(inner.next, ',') ? words.value('true or false') : 'true');
    else throw unsupported(`the option ${quoted(name)} in a COPY with the client`);
  }
  return outer.end(options);
}

function formatOf(options: ReadonlyMap<string, string>): CopyFormat {
  const kind = options.get('format')?.toLowerCase() ?? 'text';
  if (kind !== 'text' && kind !== 'csv' && kind !== 'binary') throw invalid('FORMAT must be text, csv or binary');
  if (!/^utf-?8$/i.test(options.get('encoding') ?? 'utf8')) throw unsupported('any other ENCODING than UTF8');
  const character = (name: string, usual: string): string => {
    const text = options.get(name) ?? usual;
    if (/^[^\r\n\u0080-\uffff]$/.test(text)) return text;
    throw invalid(`${name.toUpperCase()} must be one ASCII character, other than a line end`);
  };
  const flag = (name: string): boolean => {
    const text = options.get(name) ?? 'off';
    if (/^(true|on|1|false|off|0)$/i.test(text)) return /^(true|on|1)$/i.test(text);
    throw invalid(`${name.toUpperCase()} must be true or false`);
  };
  const [delimiter, quote] = [character('delimiter', kind === 'csv' ? ',' : '\t'), character('quote', '"')];
  if (kind === 'csv' ? delimiter === quote : /[\\.a-z\d]/.test(delimiter))
    throw invalid(`DELIMITER cannot be ${quoted(delimiter)}`);
  const nullText = options.get('null') ?? (kind === 'csv' ? '' : '\\N');
  const flags = { header: flag('header') && kind !== 'binary', quotesAll: flag('force_quote') };
  return { kind, delimiter, quote, escape: character('escape', quote), nullText, ...flags };
}

export function readCopy(statement: readonly Item[], source: string): Copy | undefined {
  const items = unqualified(statement);
  const turn = items.findIndex((item, i) => is(item, 'from', 'to') && is(items[i + 1], 'stdin', 'stdout'));
  if (turn < 0) return undefined;
  const [first, second, other] = items.slice(1, turn);
  const isIn = is(items[turn], 'from');
  if (!first || other || (first.kind === '(' ? isIn || second : second && second.kind !== '('))
    return new Words(items.slice(1), source).fail(isIn ? 'a table' : 'a table or a query');
  const format = formatOf(readOptions(new Words(items.slice(turn + 2), source)));
  const query =
    first.kind === '('
      ? first.items
      : fill('SELECT $1 FROM $2', second?.kind === '(' ? second.items : fill('*'), [first]);
  return isIn
    ? { kind: 'copy in', format, items: query, target: render(items.slice(1, turn)).text }
    : { kind: 'copy out', format, items: query };
}
