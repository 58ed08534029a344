// The constants of the 22 queries: the specification's validation values, or a seeded draw from its ranges.
import { Random } from '../random.js';
import * as domains from './domains.js';

export const VALIDATION_CONSTANTS = {
  1: { days: 90 },
  2: { size: 15, metal: 'BRASS', region: 'EUROPE' },
  3: { segment: 'BUILDING', day: '1995-03-15' },
  4: { from: '1993-07-01' },
  5: { region: 'ASIA', from: '1994-01-01' },
  6: { from: '1994-01-01', discount: '0.06', quantity: 24 },
  7: { nations: ['FRANCE', 'GERMANY'] },
  8: { nation: 'BRAZIL', region: 'AMERICA', type: 'ECONOMY ANODIZED STEEL' },
  9: { colour: 'green' },
  10: { from: '1993-10-01' },
  11: { nation: 'GERMANY' },
  12: { modes: ['MAIL', 'SHIP'], from: '1994-01-01' },
  13: { adjective: 'special', noun: 'requests' },
  14: { from: '1995-09-01' },
  15: { from: '1996-01-01' },
  16: { brand: 'Brand#45', type: 'MEDIUM POLISHED', sizes: [49, 14, 23, 45, 19, 3, 36, 9] },
  17: { brand: 'Brand#23', container: 'MED BOX' },
  18: { quantity: 300 },
  19: { brands: ['Brand#12', 'Brand#23', 'Brand#34'], quantities: [1, 10, 20] },
  20: { colour: 'forest', from: '1994-01-01', nation: 'CANADA' },
  21: { nation: 'SAUDI ARABIA' },
  22: { codes: ['13', '31', '23', '29', '30', '18', '17'] },
};

export function drawConstants(seed) {
  const random = new Random(seed);
  const { REGIONS, NATIONS, TYPE_PARTS, COLOURS } = domains;
  const date = (year, month, day = 1) => new Date(Date.UTC(year, month, day)).toISOString().slice(0, 10);
  const year = () => date(random.between(1993, 1997), 0);
  const month = (first, last) => date(1993, random.between(first, last));
  const nation = () => random.pick(NATIONS).name;
  const brand = () => `Brand#${random.between(1, 5)}${random.between(1, 5)}`;
  const compound = (lists) => lists.map((list) => random.pick(list)).join(' ');
  const numbers = (first, last, count) =>
    random.pickDistinct(
      Array.from({ length: last - first + 1 }, (_, i) => first + i),
      count,
    );
  const market = random.pick(NATIONS);
  return {
    1: { days: random.between(60, 120) },
    2: { size: random.between(1, 50), metal: random.pick(TYPE_PARTS[2]), region: random.pick(REGIONS) },
    3: { segment: random.pick(domains.SEGMENTS), day: date(1995, 2, random.between(1, 31)) },
    4: { from: month(0, 57) },
    5: { region: random.pick(REGIONS), from: year() },
    6: { from: year(), discount: `0.0${random.between(2, 9)}`, quantity: random.between(24, 25) },
    7: { nations: random.pickDistinct(NATIONS, 2).map(({ name }) => name) },
    8: { nation: market.name, region: REGIONS[market.region], type: compound(TYPE_PARTS) },
    9: { colour: random.pick(COLOURS) },
    10: { from: month(1, 24) },
    11: { nation: nation() },
    12: { modes: random.pickDistinct(domains.MODES, 2), from: year() },
    13: { adjective: random.pick(domains.SOUGHT_ADJECTIVES), noun: random.pick(domains.SOUGHT_NOUNS) },
    14: { from: month(0, 59) },
    15: { from: month(0, 57) },
    16: { brand: brand(), type: compound(TYPE_PARTS.slice(0, 2)), sizes: numbers(1, 50, 8) },
    17: { brand: brand(), container: compound(domains.CONTAINER_PARTS) },
    18: { quantity: random.between(312, 315) },
    19: {
      brands: [brand(), brand(), brand()],
      quantities: [1, 10, 20].map((least) => random.between(least, least + 10)),
    },
    20: { colour: random.pick(COLOURS), from: year(), nation: nation() },
    21: { nation: nation() },
    22: { codes: numbers(10, 34, 7).map(String) },
  };
}
