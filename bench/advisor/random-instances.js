// The random instances of Amossen's thesis (section 7.5.3 and table 7.2), by names such as rndAt64x100 or rndBt16x15u50:
// the class, the tables, the transactions, and the percentage of queries that are updates.
import { Random } from '../random.js';

/** The most of each. rndA has wide tables and narrow queries, and rndB the opposite. */
const CLASSES = {
  A: { queries: 3, attributes: 30, tablesPerQuery: 3, attributesPerQuery: 8 },
  B: { queries: 3, attributes: 5, tablesPerQuery: 6, attributesPerQuery: 28 },
};
const WIDTHS = [2, 4, 8, 16];
/** The thesis gives no bounds for these. */
const [MOST_FREQUENCY, MOST_ROWS] = [100, 10];

/** With `keys`, which the thesis lacks, each table's first attribute is its key. */
export function randomInstance(name, { seed = 1, keys = false } = {}) {
  const [, kind, tableCount, transactionCount, updates = 10] =
    /^rnd([AB])t([1-9]\d{0,3})x([1-9]\d{0,3})(?:u(\d\d?))?$/.exec(name) ?? [];
  if (!kind) throw new Error(`${JSON.stringify(name)} is not a name such as rndAt64x100 or rndBt16x15u50`);
  const [most, random] = [CLASSES[kind], new Random(seed)];
  const some = (limit, make) => Array.from({ length: random.between(1, limit) }, make);
  const someOf = (items, limit) => random.pickDistinct(items, Math.min(random.between(1, limit), items.length));
  const tables = Array.from({ length: tableCount }, (_, t) =>
    some(most.attributes, (_, a) => ({
      table: `t${t}`,
      name: `a${a}`,
      width: random.pick(WIDTHS),
      key: keys && a === 0,
    })),
  );
  const statement = () => {
    const used = someOf(someOf(tables, most.tablesPerQuery).flat(), most.attributesPerQuery);
    const counts = new Map(used.map(({ table }) => [table, random.between(1, MOST_ROWS)]));
    const frequency = random.between(1, MOST_FREQUENCY);
    const query = (kind, attributes) => ({
      kind,
      frequency,
      rows: Object.fromEntries(attributes.map(({ table }) => [table, counts.get(table)])),
      attributes: attributes.map(({ table, name }) => `${table}.${name}`),
    });
    if (!random.chance(updates / 100)) return [query('read', used)];
    const ofOneTable = used.filter(({ table }) => table === used[0].table);
    return [query('read', used), query('write', someOf(ofOneTable, ofOneTable.length))];
  };
  const transactions = Array.from({ length: transactionCount }, (_, t) => ({
    name: `x${t}`,
    queries: some(most.queries, statement).flat(),
  }));
  return { attributes: tables.flat(), transactions };
}
