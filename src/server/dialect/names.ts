// Names and operands among tokens, without parsing them.
import { RESERVED_WORDS } from '../../parser/tokens.js';
import { isTypeName } from '../../parser/type-grammar.js';
import { unwrapped } from './arrays.js';
import { typeLength } from './casts.js';
import { contentOf, is, type Item } from './tokens.js';

const RESERVED = new Set([...RESERVED_WORDS.map((word) => word.toLowerCase()), 'by', 'set', 'escape', 'explain']);
const CALLABLE = ['cast', 'exists', 'left', 'right'];
const SCHEMAS = ['pg_catalog', 'public', 'pg_temp'];
const UNNAMED = '?column?';

export function isName(item: Item | undefined): boolean {
  return item?.kind === 'name' || (item?.kind === 'word' && !RESERVED.has(item.text));
}

/** Pleat has one database and one schema, and finds pg_catalog's names without theirs. */
export function unqualified(items: readonly Item[]): Item[] {
  const kept: Item[] = [];
  let gap: string | undefined;
  for (let i = 0, item; (item = items[i]); i++) {
    const name = is(items[i + 1], '.') && isName(item) ? (contentOf(item) ?? '') : '';
    const next = name && (contentOf(items[i + 2]) ?? '');
    const isQualifier =
      SCHEMAS.includes(name) ||
      (name === 'pleat' && is(items[i + 3], '.')) ||
      (name === 'information_schema' && next.startsWith('_pg_'));
    if (isQualifier) [gap, i] = [gap ?? item.gap, i + 1];
    else {
      kept.push(gap === undefined ? item : { ...item, gap });
      gap = undefined;
    }
  }
  return kept;
}

/** Where the last operand begins: a literal, a column, a call, a CASE, or something in parentheses. */
export function operandStart(items: readonly Item[], end = items.length): number {
  let start = Math.max(end - 1, 0);
  const [last, before] = [items[start], items[start - 1]];
  if (is(last, 'end') && !is(before, '.')) {
    for (let depth = 1; depth > 0 && start > 0;)
      depth += is(items[--start], 'end') ? 1 : is(items[start], 'case') ? -1 : 0;
    return start;
  }
  const suffix = is(before, 'filter', 'over') ? 1 : is(before, 'group') && is(items[start - 2], 'within') ? 2 : 0;
  if (suffix > 0 && items[start - suffix - 1]?.kind === '(') return operandStart(items, start - suffix);
  if (last?.kind === '(' && last.offset >= 0 && (isName(before) || is(before, ...CALLABLE))) return start - 1;
  if (last?.kind === 'string' && before?.kind === 'word' && isTypeName(before.text)) return start - 1;
  while (start > 1 && is(items[start - 1], '.')) start -= 2;
  return start;
}

/** What PostgreSQL calls the column of an expression without an alias. */
export function columnNameOf(expression: readonly Item[]): string {
  const items = unqualified(unwrapped(expression));
  const [first, second] = items;
  const colons = items.findIndex((item) => is(item, '::'));
  if (colons > 0) {
    let end = colons;
    while (is(items[end], '::')) end += 1 + typeLength(items, end + 1);
    if (end < items.length || operandStart(items, colons) > 0) return UNNAMED;
    const name = columnNameOf(items.slice(0, colons));
    return name === UNNAMED ? (contentOf(items[colons + 1]) ?? name) : name;
  }
  if (!first || operandStart(items) > 0) return UNNAMED;
  if (is(first, 'cast') && second?.kind === '(')
    return columnNameOf(
      second.items.slice(
        0,
        second.items.findLastIndex((item) => is(item, 'as')),
      ),
    );
  const named = is(second, '.') ? items.at(-1) : first;
  return (isName(named) || is(named, 'case', ...CALLABLE) ? contentOf(named) : undefined) ?? UNNAMED;
}
