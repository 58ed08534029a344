// Pleat has no arrays. One whose elements are known becomes a list, and those of pg_catalog are text, such as '{1,2}' or '1 2'.
import { unsupported } from '../../types/errors.js';
import { parseArray } from '../values/arrays.js';
import { commaList, fill, parenthesized, stringToken } from './templates.js';
import { beginsWithAny, contentOf, type Group, is, isGroup, type Item, splitAt } from './tokens.js';

/** No array of the catalog is taken apart beyond this. */
const PLACES = 'generate_series(1, 256) AS "#places"("#place")';
const OF_INTEGERS = /(conkey|confkey|indkey|indoption|indclass|indcollation|prattrs|stxkeys|polroles|argtypes)$/;
const FROM_ZERO = /(indkey|indoption|indclass|indcollation|stxkeys|proargtypes)$/;

export const ARRAY_LENGTH = `(length(translate($1, ' ', ',')) - length(translate($1, ' ,', '')) + (btrim($1, '{}') <> '')::integer)`;
const ELEMENT = `nullif(split_part(translate(btrim($1, '{}'), ' ', ','), ',', $2), '')`;

function isNamed(array: readonly Item[], pattern: RegExp): boolean {
  return beginsWithAny(array, (token) => pattern.test(contentOf(token) ?? ''));
}

/** The element at a place that counts from 1. */
export function elementOf(array: readonly Item[], place: readonly Item[]): Item[] {
  return fill(isNamed(array, OF_INTEGERS) ? `(${ELEMENT}::bigint)` : ELEMENT, array, place);
}

export function subscript(array: readonly Item[], index: readonly Item[]): Item[] {
  return elementOf(array, isNamed(array, FROM_ZERO) ? fill('($1) + 1', index) : index);
}

export function upperBound(array: readonly Item[]): string {
  return `nullif(${ARRAY_LENGTH}, 0) - ${Number(isNamed(array, FROM_ZERO))}`;
}

/** A table of the numbers from 1 to the array's length, in the column "#place". */
export function placesOf(array: readonly Item[]): Item[] {
  return fill(`${PLACES} WHERE "#place" <= ${ARRAY_LENGTH}`, array);
}

/** Without the parentheses around all of it. */
export function unwrapped(items: readonly Item[]): readonly Item[] {
  const [only, other] = items;
  return only?.kind === '(' && !only.elements && !other ? unwrapped(only.items) : items;
}

export function isQuery(items: readonly Item[]): boolean {
  const [first] = items;
  return (
    is(first, 'select', 'with', 'values', 'from') ||
    (first?.kind === '(' && is(items[1], 'union', 'except', 'intersect', 'order', 'limit', 'offset'))
  );
}

export function listedArray(elements: readonly (readonly Item[])[]): Group {
  return {
    ...parenthesized(fill(`'{' || concat_ws(',', $1) || '}'`, commaList([fill('null'), ...elements]))),
    elements,
  };
}

export function knownElements(array: readonly Item[]): Group['elements'] {
  const [only, other] = unwrapped(array);
  if (other || !only) return undefined;
  if (isGroup(only)) return only.elements;
  if (only.kind !== 'string') return undefined;
  return parseArray(contentOf(only) ?? '').map((text) => (text === null ? fill('null') : [stringToken(text)]));
}

export function noArrays(): never {
  throw unsupported(
    'an array, other than a literal one in ANY, ALL or FROM unnest, or a parameter of = ANY or <> ALL,',
  );
}

/** A query for the elements. */
export function unnest(array: readonly Item[], readsCatalog: boolean): Item[] {
  const elements = knownElements(array);
  if (elements?.length === 0) return fill('SELECT NULL WHERE false');
  if (elements) return fill('VALUES $1', commaList(elements.map((element) => [parenthesized(element)])));
  if (!readsCatalog) noArrays();
  return fill('SELECT $1 FROM $2', elementOf(array, fill('"#place"')), placesOf(array));
}

/** `ARRAY(query)`. */
export function gathered(query: readonly Item[]): Item[] {
  return fill(`(SELECT '{' || coalesce(string_agg("#item", ','), '') || '}' FROM ($1) AS "#items"("#item"))`, query);
}

/** `generate_series` up to an array's length. */
export function seriesOver(args: readonly Item[]): Item[] | undefined {
  const [from = [], to = [], step] = splitAt(args, ',');
  const [bound, other] = to;
  if (step || other || !isGroup(bound) || !bound.isArrayBound) return undefined;
  return fill('SELECT * FROM generate_series($1, 256) AS "#places"("#place") WHERE "#place" <= $2', from, to);
}
