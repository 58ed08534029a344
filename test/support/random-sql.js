// Random tables and queries in the SQL that Pleat and DuckDB read alike. Values are few, so that keys meet, and
// doubles are multiples of a quarter, so that their sums do not depend on the order.
const TEXTS = ['', 'a', 'ab', 'A b', 'é', '日本語', 'twelve bytes', 'thirteen byte', 'thirteen byte s', 'a%_b'];

export const TYPES = {
  int: { sql: 'INTEGER', value: (random) => String(random.between(-3, 6)) },
  big: {
    sql: 'BIGINT',
    value: (random) => random.pick(['0', '1', '2', '-70000', '4294967296', '9007199254740993', '-9007199254740993']),
  },
  decimal: { sql: 'DECIMAL(9,2)', value: (random) => (random.between(-6, 12) / 4).toFixed(2) },
  wide: {
    sql: 'DECIMAL(30,3)',
    value: (random) =>
      random.pick(['0.000', '1.500', '-2.125', '12345678901234567890123.456', '-98765432109876543210.001']),
  },
  double: { sql: 'DOUBLE', value: (random) => `${random.between(-6, 12) / 4}e0` },
  text: { sql: 'TEXT', value: (random) => `'${random.pick(TEXTS)}'` },
  date: {
    sql: 'DATE',
    value: (random) => `DATE '${random.pick(['1969-12-31', '2000-02-29', '2000-03-01', '2024-12-31'])}'`,
  },
  bool: { sql: 'BOOLEAN', value: (random) => random.pick(['true', 'false']) },
};
const TYPE_NAMES = Object.keys(TYPES);
const COMPARISONS = ['=', '=', '<>', '<', '<=', '>', '>='];

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

export class RandomSql {
  aliases = 0;

  constructor(random) {
    this.random = random;
    this.tables = times(4, (i) => ({
      name: `t${i}`,
      columns: ['int', 'int', ...times(4, () => this.type())].map((type, j) => ({ name: `c${j}`, type })),
    }));
  }

  /** Statements that create and fill the tables, and delete some of their rows. */
  setUp() {
    const { random } = this;
    return this.tables.flatMap(({ name, columns }) => {
      const nullRates = columns.map(() => random.pick([0, 0, 0.2, 0.5]));
      const row = () =>
        columns.map(({ type }, i) => (random.chance(nullRates[i]) ? 'NULL' : TYPES[type].value(random)));
      const rows = times(random.pick([0, 1, 4, 9, 20, 45]), () => `(${row().join(', ')})`);
      return [
        `CREATE TABLE ${name} (${columns.map((column) => `${column.name} ${TYPES[column.type].sql}`).join(', ')})`,
        ...(rows.length > 0 ? [`INSERT INTO ${name} VALUES ${rows.join(', ')}`] : []),
        ...(random.chance(0.3) ? [`DELETE FROM ${name} WHERE c0 = ${random.between(0, 3)}`] : []),
      ];
    });
  }

  /** Its order is total, so that engines can be compared row by row. */
  query() {
    const types = times(this.random.between(1, 3), () => this.type());
    const body = this.relation(types, [], 2);
    return `SELECT * FROM (${body}) q ${this.orderAndLimit(types, this.random.chance(0.25))}`;
  }

  type() {
    return this.random.chance(0.3) ? 'int' : this.random.pick(TYPE_NAMES);
  }

  oneOf(...choices) {
    return this.random.pick(choices.filter(Boolean))();
  }

  orderAndLimit(types, limited) {
    const { random } = this;
    const keys = types.map(
      (_, i) => `${i + 1} ${random.pick(['ASC', 'DESC'])} NULLS ${random.pick(['FIRST', 'LAST'])}`,
    );
    const limit = limited ? ` LIMIT ${random.between(0, 4)} OFFSET ${random.pick([0, 0, 1, 3])}` : '';
    return `ORDER BY ${keys.join(', ')}${limit}`;
  }

  /** A query whose columns c0, c1, ... have the given types. It may read the `outer` columns. */
  relation(types, outer, depth) {
    const { random } = this;
    const select = () => this.select(types, outer, depth);
    if (depth === 0 || random.chance(0.75)) return select();
    const operator = random.pick(['UNION', 'UNION ALL', 'INTERSECT', 'EXCEPT', 'INTERSECT ALL', 'EXCEPT ALL']);
    const operand = () => this.select(types, outer, depth - 1);
    const name = `w${this.aliases++}`;
    return this.oneOf(
      () => `(${operand()}) ${operator} (${operand()})`,
      () => `${select()} ${this.orderAndLimit(types, true)}`,
      () =>
        `WITH ${name} AS (${operand()}) SELECT * FROM ${name} ${operator} SELECT * FROM ${name} WHERE c0 IS NOT NULL`,
    );
  }

  select(types, outer, depth) {
    const { random } = this;
    const from = this.from(random.pick([1, 1, 2, 2, 3]), depth);
    const scope = [...from.columns, ...from.columns, ...outer];
    const conditions = times(random.between(0, 2), () => this.condition(scope, depth));
    if (outer.length > 0 && random.chance(0.7)) conditions.push(this.equality(from.columns, outer));
    const where = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';
    const list = (items) => items.map((item, i) => `${item} AS c${i}`).join(', ');
    if (random.chance(0.65)) {
      const items = types.map((type) => this.value(type, scope, depth));
      return `SELECT ${random.chance(0.2) ? 'DISTINCT ' : ''}${list(items)} FROM ${from.sql}${where}`;
    }
    const keys = times(random.between(0, 2), () => random.pick(from.columns));
    const items = types.map(
      (type, i) => (i > 0 && keys.find((key) => key.type === type)?.sql) || this.aggregate(type, from.columns),
    );
    const groupBy = keys.length > 0 ? ` GROUP BY ${keys.map(({ sql }) => sql).join(', ')}` : '';
    const having = random.chance(0.2) ? ` HAVING ${this.aggregate('int', from.columns)} > 1` : '';
    return `SELECT ${list(items)} FROM ${from.sql}${where}${groupBy}${having}`;
  }

  from(count, depth) {
    const { random } = this;
    if (count === 1) return this.table(depth);
    const [left, right] = [this.from(count - 1, depth), this.table(depth)];
    const columns = [...left.columns, ...right.columns];
    const type = random.pick(['INNER', 'INNER', 'INNER', 'LEFT', 'LEFT', 'RIGHT', 'FULL', 'SEMI', 'ANTI']);
    const conditions = times(random.pick([1, 1, 1, 2, 0]), () => this.equality(left.columns, right.columns));
    if (conditions.length === 0 || random.chance(0.3)) conditions.push(this.condition(columns, 0));
    const sql = `${left.sql} ${type} JOIN ${right.sql} ON ${conditions.join(' AND ')}`;
    return { sql, columns: type === 'SEMI' || type === 'ANTI' ? left.columns : columns };
  }

  table(depth) {
    const alias = `a${this.aliases++}`;
    const { name, columns } = this.random.pick(this.tables);
    const types = columns.map(({ type }) => type);
    const isDerived = depth > 0 && this.random.chance(0.2);
    const kept = isDerived ? types.slice(0, 3) : types;
    return {
      sql: `${isDerived ? `(${this.relation(kept, [], depth - 1)})` : name} ${alias}`,
      columns: kept.map((type, i) => ({ sql: `${alias}.c${i}`, type })),
    };
  }

  equality(left, right) {
    const a = this.random.pick(left.filter(({ type }) => right.some((other) => other.type === type)));
    const b = this.random.pick(right.filter(({ type }) => type === a.type));
    return `${a.sql} ${this.random.chance(0.85) ? '=' : 'IS NOT DISTINCT FROM'} ${b.sql}`;
  }

  aggregate(type, columns) {
    const { random } = this;
    // An aggregate of constants alone would belong to an outer query.
    const own = `${random.pick(columns).sql} IS NULL`;
    const argument = (wanted) => {
      const value = this.value(wanted, columns, 0);
      return /a\d+\.c/.test(value) ? value : `CASE WHEN ${own} THEN NULL ELSE ${value} END`;
    };
    const filter = random.chance(0.2) ? ` FILTER (WHERE ${this.condition(columns, 0)})` : '';
    const distinct = random.chance(0.3) ? 'DISTINCT ' : '';
    const cast = (call) => `CAST(${call}${filter} AS ${TYPES[type].sql})`;
    return this.oneOf(
      () => `${random.pick(['min', 'max'])}(${argument(type)})${filter}`,
      type === 'int' && (() => cast('count(*)')),
      type === 'int' && (() => cast(`count(${distinct}${argument(this.type())})`)),
      ['int', 'decimal', 'wide', 'double'].includes(type) && (() => cast(`sum(${distinct}${argument(type)})`)),
      type === 'double' && (() => `floor(avg(${distinct}${argument(random.pick(['int', 'double']))})${filter})`),
    );
  }

  condition(scope, depth, size = 2) {
    const { random } = this;
    const { type } = random.pick(scope);
    const value = () => this.value(type, scope, depth, size - 1);
    const part = () => this.condition(scope, depth, size - 1);
    const literal = () => (random.chance(0.05) ? 'NULL' : TYPES[type].value(random));
    const not = random.pick(['', 'NOT ']);
    const subquery = () => this.relation([type], scope, depth - 1);
    return `(${this.oneOf(
      () => `${value()} ${random.pick(COMPARISONS)} ${literal()}`,
      () => `${value()} ${random.pick(COMPARISONS)} ${literal()}`,
      () => `${value()} ${random.pick([...COMPARISONS, 'IS DISTINCT FROM'])} ${value()}`,
      () => `${value()} IS ${not}NULL`,
      () => `${value()} ${not}BETWEEN ${literal()} AND ${literal()}`,
      () => `${value()} ${not}IN (${times(random.pick([1, 3, 12]), literal).join(', ')})`,
      type === 'text' &&
        (() => `${value()} ${not}LIKE '${random.pick(['a%', '%b%', '_', '%e_', '%t%e%', '日_語', '%'])}'`),
      size > 0 && (() => `${part()} ${random.pick(['AND', 'OR', 'OR'])} ${part()}`),
      size > 0 && (() => `NOT ${part()}`),
      depth > 0 && (() => `${not}EXISTS (${subquery()})`),
      depth > 0 && (() => `${value()} ${not}IN (${subquery()})`),
      depth > 0 && (() => `${value()} ${random.pick(COMPARISONS)} ${random.pick(['ANY', 'ALL'])} (${subquery()})`),
    )})`;
  }

  /** An expression of exactly the type's SQL type. */
  value(type, scope, depth, size = 2) {
    const { random } = this;
    const columns = scope.filter((column) => column.type === type);
    const cast = (sql) => `CAST(${sql} AS ${TYPES[type].sql})`;
    if (size <= 0 || random.chance(0.55)) {
      if (columns.length > 0 && random.chance(0.9)) return random.pick(columns).sql;
      return cast(random.chance(0.1) ? 'NULL' : TYPES[type].value(random));
    }
    const of = (wanted) => this.value(wanted, scope, depth, size - 1);
    const scalar = () =>
      `(SELECT ${random.pick(['min', 'max'])}(c0) FROM (${this.relation([type], scope, depth - 1)}) s)`;
    const specific = {
      int: () =>
        this.oneOf(
          () => cast(`${of('int')} ${random.pick('+-*/%')} ${of('int')}`),
          () => cast(`length(${of('text')})`),
        ),
      big: () => cast(`${of('big')} ${random.pick('+-')} ${of('int')}`),
      decimal: () => cast(`${of('decimal')} ${random.pick('+-*')} ${of('int')}`),
      wide: () => cast(`${of('wide')} ${random.pick('+-')} ${of(random.pick(['wide', 'decimal']))}`),
      double: () => cast(`${of('double')} ${random.pick('+-')} ${of(random.pick(['int', 'double', 'decimal']))}`),
      text: () =>
        this.oneOf(
          () => `(${of('text')} || ${of('text')})`,
          () => `substring(${of('text')}, ${random.between(1, 3)}, ${random.between(0, 13)})`,
          () => `upper(${of('text')})`,
          () => cast(of(random.pick(['int', 'decimal', 'date']))),
        ),
      date: () => `(${of('date')} + ${of('int')})`,
      bool: () => this.condition(scope, depth, size - 1),
    };
    return this.oneOf(
      specific[type],
      specific[type],
      () => `CASE WHEN ${this.condition(scope, depth, size - 1)} THEN ${of(type)} ELSE ${of(type)} END`,
      () => `${random.pick(['coalesce', 'nullif', 'least', 'greatest'])}(${of(type)}, ${of(type)})`,
      depth > 0 && scalar,
      depth > 0 && (() => `(${this.select([type], scope, depth - 1)} ORDER BY 1 NULLS LAST LIMIT 1)`),
    );
  }
}
