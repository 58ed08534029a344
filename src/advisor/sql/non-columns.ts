// Takes from a statement of any dialect the names that a parser would wrongly take for columns.
import { foldName } from '../../types/names.js';
import { Cursor, isName, isWord, made, splitAtCommas, type Token, unquoted } from './tokens.js';

/** Their first argument may be a unit of time. */
const DATE_FUNCTIONS = ['dateadd', 'datediff', 'datename', 'datepart', 'timestampadd', 'timestampdiff'];
const UNITS =
  /^(?:year|quarter|month|week|weekday|day|dayofyear|hour|minute|(?:milli|micro)?second|yy|yyyy|mm|wk|dd|hh|mi|ss|ms)$/i;
const INDEX_HINTS = ['force', 'use', 'ignore'].flatMap((verb) => [`${verb} index`, `${verb} key`]);

function startsWithUnit(called: Token | undefined, inside: readonly Token[]): boolean {
  if (!isWord(called, ...DATE_FUNCTIONS)) return false;
  const [[unit, more] = [], ...others] = splitAtCommas(inside);
  // MySQL's datediff takes two dates.
  return !more && UNITS.test(unit?.text ?? '') && others.length > Number(isWord(called, 'datediff'));
}

/** `system` has the names of system columns, in lower case. */
export function withoutNonColumns(tokens: readonly Token[], system: readonly string[]): Token[] {
  const cursor = new Cursor(tokens);
  const kept: Token[] = [];
  for (let token; (token = cursor.peek());) {
    const start = cursor.position;
    if (cursor.accept(...INDEX_HINTS) && cursor.group()) continue;
    cursor.position = start;
    const last = isName(token) ? cursor.path().at(-1) : cursor.next();
    if (last && isName(last) && system.includes(foldName(unquoted(last))) && !isWord(kept.at(-1), 'as')) {
      kept.push(made('parameter', '$1', token));
    } else if (token.kind === 'group') {
      const items = withoutNonColumns(token.items, system);
      if (items[0] && startsWithUnit(kept.at(-1), items)) items[0] = made('parameter', '$1', items[0]);
      kept.push({ ...token, items });
    } else {
      kept.push(...tokens.slice(start, cursor.position));
    }
  }
  return kept;
}
