import { intervalSpan } from './interval.js';
import { isInterval, type Value } from './value.js';

/** In UTF-16, surrogates stand below the last characters of the basic plane; as code points they are above. */
function codePointRank(unit: number): number {
  return unit >= 0xd800 && unit < 0xe000 ? unit + 0x10000 : unit;
}

function compareSequences(lengths: readonly [number, number], difference: (i: number) => number): number {
  for (let i = 0; i < Math.min(...lengths); i++) if (difference(i) !== 0) return difference(i);
  return lengths[0] - lengths[1];
}

/** Orders two values of one type, neither of them NULL, as SQL does. */
export function compareValues(a: Value, b: Value): number {
  if (typeof a === 'string' && typeof b === 'string')
    return compareSequences(
      [a.length, b.length],
      (i) => codePointRank(a.charCodeAt(i)) - codePointRank(b.charCodeAt(i)),
    );
  if (a instanceof Uint8Array && b instanceof Uint8Array)
    return compareSequences([a.length, b.length], (i) => (a[i] ?? 0) - (b[i] ?? 0));
  if (isInterval(a) && isInterval(b)) return compareValues(intervalSpan(a), intervalSpan(b));
  const [x, y] = [a as number, b as number];
  return x < y ? -1 : x > y ? 1 : Number(Number.isNaN(x)) - Number(Number.isNaN(y));
}
