// Rewrites the clauses of PostgreSQL's writes that Pleat lacks, keeping every mention of a column.
import { flattened, isGroup, isName, isSymbol, isWord, made, splitAtCommas, type Token } from './tokens.js';

function withCommas(parts: readonly (readonly Token[])[]): Token[] {
  return parts.flatMap((part, i) => (i > 0 && part[0] ? [made('symbol', ',', part[0]), ...part] : part));
}

/** `(a, b) = row` sets each column to the whole row, and `a[i] = value` sets `a` to both. */
function plainAssignments(assignment: readonly Token[]): (readonly Token[])[] {
  const [target, ...rest] = assignment;
  const equals = rest.findIndex((token) => isSymbol(token, '='));
  const sign = rest[equals];
  if (!target || !sign) return [assignment];
  const value = rest.slice(equals + 1);
  if (isGroup(target)) return splitAtCommas(target.items).map((column) => [...column, sign, ...value]);
  const subscripts = rest.slice(0, equals).filter((token) => isGroup(token, '['));
  return [[target, sign, ...subscripts.flatMap(({ items }) => [...items, made('symbol', '+', sign)]), ...value]];
}

/** The columns of an index on expressions. */
function plainTarget(target: Token): Token {
  const inner = flattened(target.items);
  const columns = inner.filter((token, i) => isName(token) && !isGroup(inner[i + 1]) && !isSymbol(inner[i - 1], '::'));
  return { ...target, items: withCommas(columns.map((column) => [column])) };
}

export function plainWrites(given: readonly Token[]): Token[] {
  const tokens = [...given];
  const find = (from: number, ...words: string[]): number => {
    const found = tokens.findIndex(
      (token, i) => i >= from && isWord(token, ...words) && !isWord(tokens[i - 1], 'distinct'),
    );
    return found < 0 ? tokens.length : found;
  };
  const conflict = find(0, 'conflict') + 1;
  const target = tokens[conflict];
  // The condition of a partial index only says which index is meant.
  if (target && isGroup(target) && isWord(tokens[conflict - 2], 'on'))
    tokens.splice(conflict, find(conflict, 'do') - conflict, plainTarget(target));
  const start = find(find(0, 'update'), 'set') + 1;
  const end = find(start, 'from', 'where', 'returning');
  const assignments = withCommas(splitAtCommas(tokens.slice(start, end)).flatMap(plainAssignments));
  return [...tokens.slice(0, start), ...assignments, ...tokens.slice(end)];
}
