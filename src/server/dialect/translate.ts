// PostgreSQL's spellings in Pleat's SQL. Each rule looks at a few neighbouring tokens, whoever has sent them, and what no rule
// knows goes to Pleat's parser as it is.
import { PleatError, SqlState, unsupported } from '../../types/errors.js';
import { HEADINGS } from '../catalog/headings.js';
import { expand, isBareFunction } from '../catalog/macros.js';
import * as arrays from './arrays.js';
import { oidLostIn, translateCast, typeLength } from './casts.js';
import { isName, operandStart, unqualified } from './names.js';
import { commaList, fill, parenthesized } from './templates.js';
import { contentOf, type Group, is, isGroup, type Item, splitAt, tokensOf } from './tokens.js';

/** A function that is written out repeats its arguments, so nested ones grow exponentially. */
const MOST_ADDED_TOKENS = 100_000;
const BYTE_ORDERS = ['default', 'C', 'POSIX', 'ucs_basic'];
const PATTERN_OPERATORS = new Map([
  ['~~', 'LIKE'],
  ['!~~', 'NOT LIKE'],
  ['~~*', 'ILIKE'],
  ['!~~*', 'NOT ILIKE'],
]);
const CLAUSES = ['select', 'from', 'where', 'group', 'having', 'order', 'limit', 'union', 'except', 'intersect'];
/** A name after these is being defined or written to, not called. */
const BEFORE_DEFINITIONS = ['.', 'as', 'table', 'view', 'into', 'exists', 'references', 'copy'];

interface Facts {
  readonly readsCatalog: boolean;
  /** By their numbers, the parameters whose types a cast has named. */
  readonly oids: Map<number, number>;
  /** The numbers of the parameters that stand for arrays. */
  readonly lists: Set<number>;
  /** How many more tokens may be looked at. */
  allowance: number;
}

function spend(facts: Facts, tokens: number): void {
  if ((facts.allowance -= tokens) < 0)
    throw new PleatError(SqlState.statementTooComplex, 'the statement is too large once it is written out');
}

/** The tokens between one pair of brackets. Those in brackets within have been translated before. */
class Level {
  private readonly out: Item[] = [];
  private position = 0;
  private clause = '';
  /** The last cast that was left alone: where in `out` its operand begins, and its last token. */
  private lastCast: { readonly start: number; readonly last: Item } | undefined;
  /** An array that the select list takes apart, with a row for each element. */
  expanded: readonly Item[] | undefined;

  constructor(
    private readonly items: readonly Item[],
    private readonly facts: Facts,
  ) {}

  translate(): Item[] {
    for (let item; (item = this.items[this.position++]);) {
      if (is(item, ...CLAUSES) && !is(this.out.at(-1), 'distinct', '.', 'as')) this.beginClause(contentOf(item) ?? '');
      for (const made of this.rewrite(item) ?? [item]) this.out.push(made);
    }
    this.beginClause('');
    return this.out;
  }

  private beginClause(word: string): void {
    if (this.expanded && this.clause === 'from')
      this.out.push(...fill(', LATERAL (SELECT * FROM $1) AS "#expanded"', arrays.placesOf(this.expanded)));
    if (this.clause === 'from') this.expanded = undefined;
    this.clause = word;
  }

  private ahead(count = 0): Item | undefined {
    return this.items[this.position + count];
  }

  private take(count: number): Item[] {
    return this.items.slice(this.position, (this.position += count));
  }

  private get operandStart(): number {
    const { out, lastCast } = this;
    const start = lastCast && lastCast.last === out.at(-1) ? lastCast.start : operandStart(out);
    spend(this.facts, out.length - start);
    return start;
  }

  /** What stands for the item, and for those that it has taken. */
  private rewrite(item: Item): readonly Item[] | undefined {
    if (isGroup(item)) this.expanded ??= item.expands;
    if (isGroup(item)) return item.kind === '[' ? this.subscript(item) : this.field(item);
    if (is(item, '::')) return this.cast(item);
    const operator = item.kind === 'symbol' && PATTERN_OPERATORS.get(item.text);
    if (operator) return fill(operator);
    if (item.text === '"position"' && this.ahead()?.kind === '(') return fill('strpos');
    if (is(item, 'for') && is(this.ahead(), 'update', 'share'))
      throw unsupported(
        'locking rows by FOR UPDATE, which postgres_fdw needs for a change that it cannot push down whole,',
      );
    if (item.kind !== 'word' || is(this.out.at(-1), ...BEFORE_DEFINITIONS)) return undefined;
    const next = this.ahead();
    if (item.text === 'collate' && BYTE_ORDERS.includes(contentOf(next) ?? '')) {
      this.position++;
      return [];
    }
    if (item.text === 'array' && next?.kind === '[') {
      this.position++;
      return [arrays.listedArray(splitAt(next.items, ','))];
    }
    if (next?.kind !== '(') return isBareFunction(item.text) ? expand(item.text, []) : undefined;
    this.position++;
    const made = this.call(item.text, next);
    if (!made) this.position--;
    return made;
  }

  private call(name: string, { items }: Group): readonly Item[] | undefined {
    switch (name) {
      case 'operator':
        return items[0]?.kind === 'symbol' || is(items.at(-1), 'like', 'ilike') ? fill('$1', items) : undefined;
      case 'cast': {
        const as = items.findLastIndex((item) => is(item, 'as'));
        return as > 0 ? this.castOf(items.slice(0, as), items.slice(as + 1)) : undefined;
      }
      case 'any':
      case 'some':
      case 'all':
        return this.quantified(name === 'all', items);
      case 'array':
        return this.facts.readsCatalog ? arrays.gathered(items) : arrays.noArrays();
      case 'unnest':
      case 'generate_series':
      case 'pg_partition_ancestors':
        return is(this.out.at(-1), 'from', 'join', ',', 'lateral') && this.clause === 'from'
          ? this.tableFunction(name, items)
          : expand(name, []);
      case '_pg_expandarray':
        this.expanded = items;
        return fill(`('(' || $1 || ',' || "#place" || ')')`, arrays.elementOf(items, fill('"#place"')));
      default:
        return expand(name, splitAt(items, ','));
    }
  }

  private castOf(operand: readonly Item[], type: readonly Item[]): Item[] | undefined {
    const [only, other] = arrays.unwrapped(operand);
    const oid = only?.kind === 'parameter' && !other && oidLostIn(type);
    if (oid) this.facts.oids.set(Number(only.text.slice(1)), oid);
    return translateCast(operand, type);
  }

  private cast(colons: Item): readonly Item[] {
    const [start, type] = [this.operandStart, this.take(typeLength(this.items, this.position))];
    const made = this.castOf(this.out.slice(start), type);
    if (made) this.out.length = start;
    else this.lastCast = { start, last: type.at(-1) ?? colons };
    return made ?? [colons, ...type];
  }

  private subscript({ items }: Group): readonly Item[] | undefined {
    if (items.length === 0) return undefined;
    if (!this.facts.readsCatalog) arrays.noArrays();
    return arrays.subscript(this.out.splice(this.operandStart), items);
  }

  /** The element `x` and the place `n` of what `_pg_expandarray` gives. */
  private field(record: Group): readonly Item[] | undefined {
    if (!is(this.ahead(), '.') || !is(this.ahead(1), 'x', 'n') || !this.facts.readsCatalog) return undefined;
    const place = is(this.take(2)[1], 'x') ? '1' : '2';
    return fill(`(split_part(btrim($1, '()'), ',', ${place})::bigint)`, [record]);
  }

  private quantified(isAll: boolean, items: readonly Item[]): readonly Item[] | undefined {
    const [array, operator] = [arrays.unwrapped(items), this.out.at(-1)];
    if (arrays.isQuery(array) || !is(operator, '=', '<>', '!=', '<', '<=', '>', '>=')) return undefined;
    const isMembership = isAll ? is(operator, '<>', '!=') : is(operator, '=');
    const parameter = array.length === 1 && array[0]?.kind === 'parameter' ? array[0] : undefined;
    const list = parameter ? [array] : arrays.knownElements(array);
    if (!list || !isMembership)
      return fill(isAll ? 'ALL ($1)' : 'ANY ($1)', arrays.unnest(array, this.facts.readsCatalog));
    if (parameter) this.facts.lists.add(Number(parameter.text.slice(1)));
    this.out.pop();
    return [...fill(isAll ? 'NOT IN' : 'IN'), parenthesized(commaList(list))];
  }

  /** Its alias names its column too. */
  private tableFunction(name: string, args: readonly Item[]): readonly Item[] {
    if (is(this.out.at(-1), 'lateral')) this.out.pop();
    const rows = this.rowsOf(name, args);
    const isNumbered = is(this.ahead(), 'with') && is(this.ahead(1), 'ordinality');
    if (isNumbered) this.position += 2;
    if (is(this.ahead(), 'as')) this.position++;
    const alias = isName(this.ahead()) && !is(this.ahead(1), 'join') ? this.take(1) : fill(name);
    const columns = this.ahead()?.kind === '(' ? this.take(1) : [parenthesized(alias)];
    const query = isNumbered ? fill('SELECT *, row_number() OVER () AS ordinality FROM ($1)', rows) : rows;
    return fill('LATERAL ($1) AS $2 $3', query, alias, columns);
  }

  private rowsOf(name: string, args: readonly Item[]): Item[] {
    const { readsCatalog } = this.facts;
    if (name === 'unnest') return arrays.unnest(args, readsCatalog);
    if (name !== 'generate_series') return fill('SELECT NULL::bigint WHERE false');
    return arrays.seriesOver(args) ?? fill('FROM generate_series($1)', args);
  }
}

function translateAll(items: readonly Item[], facts: Facts): Pick<Group, 'items' | 'expands'> {
  const inner = items.map((item) => (isGroup(item) ? { ...item, ...translateAll(item.items, facts) } : item));
  const level = new Level(unqualified(inner), facts);
  return { items: level.translate(), expands: level.expanded };
}

function check(items: readonly Item[], facts: Facts): void {
  spend(facts, items.length);
  for (const item of items) {
    if (!isGroup(item)) continue;
    if (item.elements && !facts.readsCatalog) arrays.noArrays();
    check(item.items, facts);
  }
}

export interface Translation {
  readonly items: readonly Item[];
  readonly lists: ReadonlySet<number>;
  readonly oids: ReadonlyMap<number, number>;
}

export function translate(statement: readonly Item[]): Translation {
  let [readsCatalog, length] = [false, 0];
  for (const { kind, text } of tokensOf(statement)) {
    readsCatalog ||= kind === 'word' && (HEADINGS.has(text) || text === 'current_schemas');
    length += 1 + text.length;
  }
  const facts = {
    readsCatalog,
    oids: new Map<number, number>(),
    lists: new Set<number>(),
    allowance: MOST_ADDED_TOKENS + 10 * length,
  };
  const { items } = translateAll(statement, facts);
  check(items, facts);
  return { items, lists: facts.lists, oids: facts.oids };
}
