// Small relations with repeats, NULLs and skew, and the queries over them that a join-project can answer.

const TYPES = {
  dense: { sql: 'INTEGER', value: (n) => n - 3 },
  sparse: { sql: 'BIGINT', value: (n) => (n - 3) * 1_000_000_007 },
  text: { sql: 'TEXT', value: (n) => `'${n % 3 === 0 ? 'a label too long to be inline ' : ''}${n}'` },
  date: { sql: 'DATE', value: (n) => `DATE '2020-01-01' + ${n}` },
  double: { sql: 'DOUBLE', value: (n) => n / 4 - 1 },
  decimal: { sql: 'DECIMAL(30, 2)', value: (n) => `${n}00000000000000000000.25` },
};

const TABLES = ['r', 's', 't'];

export class RandomJoinProjects {
  constructor(random) {
    this.random = random;
    this.type = random.pick(Object.values(TYPES));
  }

  /** Each table has two ends `k` and `v`, a second key `j`, and the weights `w`, `big`, `d` and `f`. */
  setUp() {
    const { random, type } = this;
    const [nulls, repeats] = [random.pick([0, 0.05]), random.chance(0.5)];
    const orNull = (value) => (random.chance(nulls) ? 'NULL' : value);
    return TABLES.map((table) => {
      const [keys, values] = [random.pick([4, 40, 200]), random.pick([4, 40, 90])];
      const skewed = (size) => type.value(Math.floor(size * random.next() ** 2));
      const ends = Array.from({ length: random.pick([1, 30, 250]) }, () => [skewed(keys), skewed(values)].map(orNull));
      const rows = [...(repeats ? ends.map(String) : new Set(ends.map(String)))].map((pair) => {
        const weights = [
          orNull(random.between(-5, 5)),
          random.between(-1e6, 1e6) * 3001,
          orNull(random.between(-999, 999) / 100),
          random.between(-64, 64) / 8,
        ];
        return `(${pair}, ${orNull(random.between(0, 1))}, ${weights})`;
      });
      return `CREATE TABLE ${table} (k ${type.sql}, v ${type.sql}, j INTEGER, w INTEGER, big BIGINT, d DECIMAL(6, 2), f DOUBLE);
        INSERT INTO ${table} VALUES ${rows};`;
    }).join('');
  }

  query() {
    return this.random.pick([this.pairs, this.pairs, this.chain, this.triangles]).call(this);
  }

  tables(count) {
    const isSelfJoin = this.random.chance(0.5);
    const first = this.random.pick(TABLES);
    return Array.from({ length: count }, () => (isSelfJoin ? first : this.random.pick(TABLES)));
  }

  pairs() {
    const { random } = this;
    const [a, b] = this.tables(2);
    const on = random.pick(['a.k = b.k', 'a.k = b.k', 'a.k = b.k AND a.j = b.j']);
    return this.grouped(`${a} a JOIN ${b} b ON ${on}`, 'a.v', 'b.v', 'b', ['count(DISTINCT a.k)']);
  }

  chain() {
    const [a, b, c, e] = this.tables(4);
    const three = `${a} a JOIN ${b} b ON a.v = b.k JOIN ${c} c ON b.v = c.k`;
    return this.random.chance(0.7)
      ? this.grouped(three, 'a.k', 'c.v', 'c', ['sum(a.w * b.w * c.w)'])
      : this.grouped(`${three} JOIN ${e} e ON c.v = e.v AND e.j = 0 AND b.j = 1 AND c.j = 1`, 'a.k', 'e.k', 'e', []);
  }

  grouped(from, x, y, last, more) {
    const { random } = this;
    const comparison = `${x} ${random.pick(['<', '<=', '>', '<>'])} ${y}`;
    const where = random.pick(['true', comparison, comparison, 'a.w > 0', `a.j = 1 AND ${last}.j = 1`]);
    const keys = random.pick([[x, y], [x, y], [y, x], [x, 'a.j', y], [x]]);
    if (keys.length > 1 && random.chance(0.3)) return `SELECT DISTINCT ${keys} FROM ${from} WHERE ${where}`;
    const sums = ['w', 'd', 'f'].map((weight) => `sum(a.${weight} * ${last}.${weight})`);
    const totals = random.pickDistinct(
      ['count(*)', `count(${last}.w)`, 'sum(a.w)', `sum(a.big * ${last}.w * 1.0)`, ...sums, ...more],
      random.between(0, 2),
    );
    const having = random.chance(0.4) ? `HAVING count(*) >= ${random.pick([2, 3, 10, 100])}` : '';
    const count = keys.length === 1 ? `count(DISTINCT ${y})` : 'count(*)';
    const items = [...keys, ...totals, ...(totals.length === 0 || keys.length === 1 ? [count] : [])];
    return `SELECT ${items} FROM ${from} WHERE ${where} GROUP BY ${keys} ${having}`;
  }

  triangles() {
    const { random } = this;
    const [a, b, c] = this.tables(3);
    const closing = random.pick(['c.k = a.k AND c.v = b.v', 'c.k = b.v AND c.v = a.k']);
    const from = `FROM ${a} a JOIN ${b} b ON a.v = b.k JOIN ${c} c ON ${closing}
      WHERE ${random.pick(['true', 'a.k < a.v AND b.k < b.v', 'a.k <> b.v', 'b.w > 0'])}`;
    return random.pick([
      `SELECT count(*) ${from}`,
      `SELECT a.k, count(*) ${from} GROUP BY 1`,
      `SELECT a.k, b.k, b.v, count(*), min(c.v) ${from} GROUP BY ALL`,
    ]);
  }
}
