import { distance } from 'fastest-levenshtein';
import { quoted } from './errors.js';

/** Identifiers match without regard to case, whether quoted or not. */
export function foldName(name: string): string {
  return name.toLowerCase();
}

/** The end of an error message that names the candidate nearest to `name`, if any is near. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const wanted = foldName(name);
  let best: string | undefined;
  let least = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    const folded = foldName(candidate);
    const edits = distance(wanted, folded);
    const score = wanted.length >= 3 && folded.includes(wanted) ? Math.min(edits, 2) : edits;
    if (score < least && edits < Math.max(wanted.length, folded.length)) [best, least] = [candidate, score];
  }
  return best === undefined ? '' : `; did you mean ${quoted(best)}?`;
}

/** Makes names distinct, without regard to case, by numbering the repeats: a, a_1, a_2. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set(names.map(foldName));
  const repeats = new Map<string, number>();
  return names.map((name) => {
    let count = repeats.get(foldName(name)) ?? 0;
    while (count > 0 && taken.has(foldName(`${name}_${count}`))) count++;
    repeats.set(foldName(name), count + 1);
    const distinct = count === 0 ? name : `${name}_${count}`;
    taken.add(foldName(distinct));
    return distinct;
  });
}
