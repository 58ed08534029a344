// Casts to the types that PostgreSQL has and Pleat does not.
import { expand } from '../catalog/macros.js';
import { WIRE_TYPES } from '../values/wire-types.js';
import { knownElements, listedArray, unwrapped } from './arrays.js';
import { fill } from './templates.js';
import { contentOf, is, type Item } from './tokens.js';

const OWN_TYPES = new Map([
  ...['bpchar', 'name', 'unknown', 'json', 'jsonb', 'uuid', 'regproc'].map((name) => [name, 'text'] as const),
  ...['oid', 'xid'].map((name) => [name, 'bigint'] as const),
  ['timestamptz', 'timestamp'],
]);

const SYNONYMS = new Map(Object.entries({ int: 'int4', decimal: 'numeric', double: 'float8', float: 'float8' }));

/** For each of these, where names are found by their OIDs. */
const REGISTERS = new Map([
  ['regclass', 'class'],
  ['regtype', 'type'],
  ['regnamespace', 'namespace'],
]);

/** How many of the items from `start` on name a type. */
export function typeLength(items: readonly Item[], start: number): number {
  let end = start + 1;
  if (is(items[end], 'precision', 'varying')) end++;
  if (items[end]?.kind === '(') end++;
  if (is(items[end], 'with', 'without') && is(items[end + 1], 'time')) end += 3;
  while (items[end]?.kind === '[') end++;
  return end - start;
}

/** An OID gives its name, as it would be printed, and a literal gives its OID, as it would be compared. */
function registered(operand: readonly Item[], register: string): Item[] {
  const [only, other] = unwrapped(operand);
  if (only?.kind === 'number' || /^\d+$/.test(other ? '' : (contentOf(only) ?? '')))
    return fill('($1::bigint)', operand);
  const isName = !other && (only?.kind === 'string' || only?.kind === 'parameter');
  return expand(isName ? `to_reg${register}` : `#${register}_name`, [operand]) ?? [];
}

/** The OID of a type that a cast cannot keep in translation, and so must give its parameter: an array, or a timestamp with a zone. */
export function oidLostIn(type: readonly Item[]): number | undefined {
  const words = type.flatMap((item) => contentOf(item) ?? []).join(' ');
  const spelling = SYNONYMS.get(words) ?? words;
  const wire = WIRE_TYPES.find(({ name, title }) => spelling === name || spelling === title);
  return type.at(-1)?.kind === '[' ? wire?.arrayOid : wire?.name === 'timestamptz' ? wire.oid : undefined;
}

/** Undefined if Pleat reads the cast as it stands. */
export function translateCast(operand: readonly Item[], type: readonly Item[]): Item[] | undefined {
  const name = contentOf(type[0]) ?? '';
  if (type.at(-1)?.kind === '[') {
    const element = type.filter(({ kind }) => kind !== '[');
    const cast = (value: readonly Item[]): Item[] => translateCast(value, element) ?? fill('($1)::$2', value, element);
    const elements = knownElements(operand);
    return elements ? [listedArray(elements.map(cast))] : [...operand];
  }
  const register = REGISTERS.get(name);
  if (register) return registered(operand, register);
  // Pleat's NUMERIC has three digits after the point, where PostgreSQL's keeps them all.
  if (type.length === 1 && ['numeric', 'decimal'].includes(name)) return fill('(to_decimal($1))', operand);
  const own = OWN_TYPES.get(name) ?? (name === 'timestamp' && type.some((word) => is(word, 'with')) ? name : undefined);
  return own === undefined ? undefined : fill(`(($1)::${own})`, operand);
}
