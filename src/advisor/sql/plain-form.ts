// Rewrites PostgreSQL's SQL into the part of it that Pleat parses, keeping every mention of a column. Types, operators and
// values do not matter to the advisor, so casts go, every operator is a plus, and every value is an empty string.
import { quoteName } from '../../parser/quote.js';
import { Cursor, isGroup, isName, isSymbol, isWord, made, type Token, unquoted } from './tokens.js';

const KEPT_SYMBOLS = ['=', ',', '.', '*', '+', '-'];
const TYPE_ENDINGS = ['precision', 'varying', 'with time zone', 'without time zone'];
const INTERVAL_UNITS = ['year', 'month', 'day', 'hour', 'minute', 'second'];
/** Before a string or a parameter, these are its type. */
const LITERAL_TYPES = [
  'date',
  'time',
  'timestamp',
  'timestamptz',
  'interval',
  'uuid',
  'json',
  'jsonb',
  'numeric',
  'text',
  'bool',
  'boolean',
  'inet',
];
const VALUE_WORDS = ['current_user', 'current_role', 'current_schema', 'current_catalog', 'session_user', 'localtime'];
const LOCKS = ['for update', 'for share', 'for no key update', 'for key share'];
const IDLE_PHRASES = ['overriding system value', 'overriding user value', 'with ordinality', 'variadic', 'symmetric'];

function isValue(token: Token | undefined): boolean {
  return token?.kind === 'string' || token?.kind === 'parameter';
}

function isQuery(tokens: readonly Token[]): boolean {
  const [first] = tokens;
  return isWord(first, 'select', 'with', 'values') || (tokens.length === 1 && isQuery(first?.items ?? []));
}

function skipType(cursor: Cursor): void {
  cursor.path();
  while (cursor.accept(...TYPE_ENDINGS) || cursor.group() || cursor.group('['));
}

/** Takes what mentions no column. `before` is the last token that was kept. */
function skipIdle(cursor: Cursor, before: Token | undefined, isInCast: boolean): boolean {
  const [token, second] = [cursor.peek(), cursor.peek(1)];
  const isOnePiece =
    (isWord(token, 'any', 'some', 'all') &&
      isGroup(second) &&
      !isQuery(second?.items ?? []) &&
      !isWord(before, 'union', 'select')) ||
    (isWord(token, 'array') && second?.kind === 'group') ||
    (isWord(token, 'only') && isWord(before, 'from', 'join', 'update')) ||
    (isWord(token, 'lateral') && isName(second));
  if (isOnePiece) cursor.next();
  else if (isName(token) && (isSymbol(second, '=>') || isSymbol(second, ':='))) cursor.position += 2;
  else if (cursor.accept(...LOCKS)) cursor.position += cursor.rest.length;
  else if (cursor.accept('collate', 'on constraint')) cursor.path();
  else if (isSymbol(token, '::') || (isInCast && isWord(token, 'as'))) {
    cursor.next();
    skipType(cursor);
  } else if (isWord(token, 'into') && second?.kind === 'parameter') {
    // The variables of embedded SQL.
    do cursor.position += 2;
    while (isSymbol(cursor.peek(), ','));
  } else return cursor.accept(...IDLE_PHRASES);
  return true;
}

/** Takes a value, with its type if it has one. */
function skipValue(cursor: Cursor): boolean {
  const [token, start] = [cursor.peek(), cursor.position];
  if (cursor.accept(...VALUE_WORDS)) return true;
  if (cursor.accept(...LITERAL_TYPES)) cursor.accept(...TYPE_ENDINGS);
  if (!isValue(cursor.next())) {
    cursor.position = start;
    return false;
  }
  if (isWord(token, 'interval')) while (cursor.accept(...INTERVAL_UNITS, 'to'));
  return true;
}

/** A function needs no schema and a column only its table. The table of a write becomes one name. */
function plainPath(path: readonly Token[], kept: readonly Token[], next: Token | undefined): Token[] {
  const [owner, last] = path.slice(-2) as [Token, Token];
  const before = kept.at(-1);
  if (isWord(before, 'into', 'update') || (isWord(before, 'from') && isWord(kept.at(-2), 'delete')))
    return [made('name', quoteName(`${unquoted(owner)}.${unquoted(last)}`), owner)];
  return isGroup(next) || isSymbol(next, '.') ? [last] : [owner, made('symbol', '.', owner), last];
}

export function plainForm(tokens: readonly Token[], isInCast = false): Token[] {
  const cursor = new Cursor(tokens);
  const kept: Token[] = [];
  for (let token; (token = cursor.peek());) {
    const before = kept.at(-1);
    if (skipIdle(cursor, before, isInCast)) continue;
    if (token.text === '?' && isValue(cursor.peek(1))) {
      // An operator of jsonb, and no parameter.
      kept.push(made('symbol', '+', cursor.next() ?? token));
    } else if (skipValue(cursor)) {
      const value = made('string', "''", token);
      kept.push(isWord(before, 'in') ? made('group', '(', token, [value]) : value);
    } else if (isName(token) && isSymbol(cursor.peek(1), '.') && isName(cursor.peek(2))) {
      kept.push(...plainPath(cursor.path(), kept, cursor.peek()));
    } else if (isSymbol(token, '.') && isGroup(before) && isName(cursor.peek(1))) {
      // A field of a composite value.
      cursor.position += 2;
    } else if (cursor.accept('at time zone', 'overlaps')) {
      kept.push(made('symbol', '+', token));
    } else if (isWord(token, 'cast') && isGroup(cursor.peek(1))) {
      cursor.next();
      kept.push(made('group', '(', token, plainForm(cursor.group() ?? [], true)));
    } else if (isGroup(token, '[')) {
      // A subscript, or the members of an array.
      const isSubscript =
        !isWord(cursor.peek(-1), 'array') && cursor.peek(-1) !== undefined && !isSymbol(cursor.peek(-1), ',');
      kept.push(...(isSubscript ? [made('symbol', '+', token)] : []), made('word', 'elements', token));
      kept.push(made('group', '(', token, plainForm(cursor.group('[') ?? [])));
    } else {
      cursor.next();
      const isOperator = token.kind === 'symbol' && !KEPT_SYMBOLS.includes(token.text);
      const isComparison = isOperator && isWord(cursor.peek(), 'any', 'some', 'all');
      kept.push(
        isOperator ? made('symbol', isComparison ? '=' : '+', token) : { ...token, items: plainForm(token.items) },
      );
    }
  }
  return kept;
}
