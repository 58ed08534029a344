// A table with every stored width, NULLs and deleted rows, and aggregates over it that a device can compute.

const DOUBLES = ['0', '1.5', '-2.25', '1e-40', '-1e-45', '3e38', 'NaN', 'Infinity', '-Infinity'].map(
  (text) => `'${text}'`,
);
const WORDS = ['', 'a', 'ab', 'Äpfel', 'a text too long to be inline'];

const COLUMNS = {
  tiny: ['TINYINT', (random) => random.between(-3, 4)],
  small: ['SMALLINT', (random) => random.between(-30_000, 30_000)],
  mid: ['INTEGER', (random) => random.between(-2_147_483_647, 2_147_483_647)],
  big: ['BIGINT', (random) => BigInt(random.between(-4e9, 4e9)) * 1_000_000_007n],
  near: ['BIGINT', (random) => 2n ** 62n + BigInt(random.between(-2, 2))],
  price: ['DECIMAL(12, 2)', (random) => (random.between(-1e8, 1e8) / 100).toFixed(2)],
  wide: ['DECIMAL(30, 3)', (random) => (random.between(-1e12, 1e12) / 1000).toFixed(3)],
  flag: ['BOOLEAN', (random) => random.chance(0.5)],
  day: ['DATE', (random) => `'1969-12-${random.between(10, 31)}'`],
  moment: ['TIMESTAMP', (random) => `'${random.between(1960, 2030)}-01-01 10:00:0${random.between(0, 9)}'`],
  single: ['REAL', (random) => random.pick(DOUBLES)],
  float: ['DOUBLE', (random) => (random.chance(0.2) ? random.pick(DOUBLES) : random.between(-1e6, 1e6) / 7)],
  word: ['TEXT', (random) => `'${random.pick(WORDS)}'`],
  label: ['TEXT', (random) => `'label ${random.between(0, 40)}'`],
};

export class RandomScans {
  constructor(random) {
    this.random = random;
  }

  async load(db) {
    const { random } = this;
    const columns = Object.entries(COLUMNS).map(([name, [type, make]]) => ({
      name,
      type,
      make,
      nulls: random.pick([0, 0.2]),
    }));
    const row = () =>
      columns.map(({ make, nulls, type }) => `(${random.chance(nulls) ? 'NULL' : make(random)})::${type}`);
    const rows = Array.from({ length: random.pick([1, 33, 300]) }, () => `(${row()})`);
    await db.exec(`SET row_group_size = ${random.pick([200, 1000, 131_072])};
      CREATE TABLE t (${columns.map(({ name, type }) => `${name} ${type}`)});
      INSERT INTO t VALUES ${rows};
      INSERT INTO t SELECT t.* FROM t, range(${random.pick([0, 7, 31])});
      DELETE FROM t WHERE ${random.pick(['false', 'small % 3 = 0'])};
      INSERT INTO t VALUES (${row()})`);
  }

  small(depth) {
    const { random } = this;
    if (depth === 0) return random.pick(['tiny', 'small', random.between(-9, 9)]);
    const [a, b] = [this.small(depth - 1), this.small(depth - 1)];
    return random.pick([`(${a} + ${b})`, `(${a} * tiny)`, `(${a} / ${b})`, `(${a} % ${b})`, `abs(${a})`, `(- ${a})`]);
  }

  number(depth) {
    const { random } = this;
    if (depth === 0) return random.pick(['mid', 'price', 'wide', this.small(2), 'mid * small', 'price * (1 - price)']);
    const [a, b] = [this.number(depth - 1), random.pick(['mid', 'price', this.small(1)])];
    return random.pick([
      a,
      `(${a} - ${b})`,
      `coalesce(${a}, ${b})`,
      `${random.pick(['least', 'greatest'])}(${a}, ${b})`,
      `CASE WHEN ${this.condition(0)} THEN ${a} ${random.pick(['', `ELSE ${b}`])} END`,
    ]);
  }

  condition(depth) {
    const { random } = this;
    const compared = random.pick(['=', '<>', '<', '<=', '>', '>=', 'IS DISTINCT FROM']);
    if (depth > 0)
      return `${random.pick(['', 'NOT '])}(${this.condition(depth - 1)} ${random.pick(['AND', 'OR'])} ${this.condition(depth - 1)})`;
    return random.pick([
      `${this.number(0)} ${compared} ${this.small(1)}`,
      `big ${compared} mid`,
      `near ${compared} 4611686018427387904`,
      `float ${compared} ${random.pick(['single', '-0.0::DOUBLE', '1.5'])}`,
      `day + tiny ${compared} ${random.pick(['moment', "DATE '1969-12-20'"])}`,
      `flag ${compared} (tiny > 0)`,
      'flag',
      'tiny IN (-3, 0, 2)',
      `${random.pick(Object.keys(COLUMNS))} IS NULL`,
      `word ${compared} 'ab'`,
      "label LIKE '%1%'",
      "coalesce(word, 'a') IN ('a', 'Äpfel')",
    ]);
  }

  aggregate() {
    const { random } = this;
    const ordered = ['big', 'near', 'flag', 'day', 'moment', 'single', 'float', this.number(1)];
    const call = random.pick([
      `count(${random.pick(['*', ...Object.keys(COLUMNS)])})`,
      `${random.pick(['sum', 'avg'])}(${this.number(1)})`,
      `sum(${random.pick(['big', 'near'])}::DECIMAL(38, 0))`,
      `${random.pick(['min', 'max'])}(${random.pick(ordered)})`,
    ]);
    return random.chance(0.2) ? `${call} FILTER (WHERE ${this.condition(0)})` : call;
  }

  query() {
    const { random } = this;
    const keys = random.pickDistinct(
      ['tiny', 'flag', 'day', 'near', 'word', 'upper(word)', 'label', 'small % 40'],
      random.between(0, 2),
    );
    const aggregates = Array.from({ length: random.between(1, 5) }, () => this.aggregate());
    const where = random.chance(0.8) ? `WHERE ${this.condition(random.between(0, 2))}` : '';
    return `SELECT ${[...keys, ...aggregates]} FROM t ${where} ${keys.length > 0 ? `GROUP BY ${keys}` : ''}`;
  }
}
