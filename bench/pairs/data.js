// The relations of the pair benchmark, as lists of rows: public sets, and generated ones of other shapes.
import { join } from 'node:path';
import { readLines } from '../corpus/records.js';
import { Random } from '../random.js';

const linesOf = (path) => readLines(path).filter((line) => line.trim() !== '' && !line.startsWith('#'));
const numbersOf = (line) => line.trim().split(/\s+/).map(Number);

export function baskets(folder, name) {
  return linesOf(join(folder, `fimi/${name}.dat.gz`)).flatMap((line, tid) =>
    numbersOf(line).map((item) => [tid, item]),
  );
}

/** Each edge once, from its lesser end. */
export function graph(folder, name) {
  return linesOf(join(folder, `graphs/${name}.txt.gz`))
    .map(numbersOf)
    .filter(([from, to]) => from < to);
}

/** Comics as baskets of heroes. */
export function comics(folder) {
  return linesOf(join(folder, 'graphs/marvel-hero-comic.csv.gz'))
    .slice(1)
    .map((line) => line.match(/"[^"]*"|[^,]+/g).map((field) => field.replaceAll('"', '')))
    .map(([hero, comic]) => [comic, hero]);
}

export function generated(count, makeRow) {
  const random = new Random(1);
  const uniform = (size) => random.between(0, size - 1);
  const zipf = (size) => Math.floor(size ** (uniform(2 ** 30) / 2 ** 30));
  return Array.from({ length: count }, (_, row) => makeRow({ row, uniform, zipf }));
}
