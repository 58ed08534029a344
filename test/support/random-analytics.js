// Adds windows, grouping sets, ordered aggregates, recursion, and lateral, range and ASOF joins to the random queries.
// Wherever order matters, it takes in every column, so that rows that tie are alike.
import { RandomSql, times, TYPES } from './random-sql.js';

const INEQUALITIES = ['<', '<=', '>', '>='];
const sqlOf = (columns) => columns.map(({ sql }) => sql).join(', ');
const cast = (sql, type) => `CAST(${sql} AS ${TYPES[type].sql})`;

export class RandomAnalytics extends RandomSql {
  select(types, outer, depth) {
    // DuckDB cannot decorrelate some of these.
    if (outer.length > 0 || this.random.chance(0.4)) return super.select(types, outer, depth);
    const from = this.from(this.random.pick([1, 1, 2]), Math.min(depth, 1));
    const { items, tail = '' } = this.oneOf(
      () => this.windowed(types, from.columns),
      () => this.windowed(types, from.columns),
      () => this.groupingSets(types, from.columns),
      () => this.orderedAggregates(types, from.columns),
    );
    const where = this.random.chance(0.3) ? ` WHERE ${this.condition(from.columns, 0)}` : '';
    return `SELECT ${items.map((item, i) => `${item} AS c${i}`).join(', ')} FROM ${from.sql}${where}${tail}`;
  }

  relation(types, outer, depth) {
    if (outer.length > 0 || depth === 0 || this.random.chance(0.85)) return super.relation(types, outer, depth);
    const name = `r${this.aliases++}`;
    const columns = types.map((type, i) => ({ sql: `${name}.c${i}`, type }));
    const start = this.select(types, [], depth - 1);
    const next = types.map((type) => this.value(type, columns, 0, 1)).join(', ');
    const step = `SELECT ${next}, round + 1 FROM ${name} WHERE round < 2 AND ${this.condition(columns, 0)}`;
    const union = this.random.pick(['UNION', 'UNION ALL']);
    return this.oneOf(
      () =>
        `WITH RECURSIVE ${name} AS (SELECT *, 0 AS round FROM (${start}) s ${union} ${step}) SELECT ${sqlOf(columns)} FROM ${name}`,
      () => `SELECT DISTINCT ON (c0) * FROM (${start}) s ${this.orderAndLimit(types, false)}`,
    );
  }

  from(count, depth) {
    const { random } = this;
    if (count === 1 || random.chance(0.5)) return super.from(count, depth);
    const [left, right] = [this.from(count - 1, depth), this.table(depth)];
    const number = ({ columns }) => random.pick(columns.filter(({ type }) => type === 'int')).sql;
    const key = random.chance(0.4) ? `${this.equality(left.columns, right.columns)} AND ` : '';
    const inequality = () => `${number(left)} ${random.pick(INEQUALITIES)} ${number(right)}`;
    const joined = (sql, columns) => ({ sql: `${left.sql} ${sql}`, columns: [...left.columns, ...columns] });
    const on = (condition) =>
      joined(`${random.pick(['', 'LEFT', 'RIGHT', 'FULL'])} JOIN ${right.sql} ON ${key}${condition}`, right.columns);
    const alias = `a${this.aliases++}`;
    const added = [{ sql: `${alias}.c0`, type: 'int' }];
    return this.oneOf(
      () => on(inequality()),
      () => on(`${inequality()} AND ${inequality()}`),
      () => on(`${number(left)} BETWEEN ${number(right)} - 1 AND ${number(right)} + ${random.between(0, 3)}`),
      () => joined(`CROSS JOIN LATERAL (${super.select(['int'], left.columns, 0)}) ${alias}`, added),
      () =>
        joined(
          `ASOF ${random.pick(['', 'LEFT'])} JOIN (SELECT c0 FROM ${random.pick(this.tables).name}) ${alias} ` +
            `ON ${number(left)} ${random.pick(INEQUALITIES)} ${alias}.c0`,
          added,
        ),
    );
  }

  condition(scope, depth, size = 2) {
    const { random } = this;
    if (random.chance(0.9)) return super.condition(scope, depth, size);
    // DuckDB compares NULLs in rows as values, so here there are none.
    const row = () => `(${times(2, () => `coalesce(${this.value('int', scope, 0, 1)}, 0)`).join(', ')})`;
    return `(${row()} ${random.pick(['=', '<>', ...INEQUALITIES])} ${row()})`;
  }

  sortKeys(columns) {
    const { random } = this;
    return columns.map(({ sql }) => `${sql} ${random.pick(['ASC', 'DESC'])} NULLS ${random.pick(['FIRST', 'LAST'])}`);
  }

  frame(unit) {
    const { random } = this;
    const bounds = (side) => [`${random.between(0, 3)} ${side}`, `${random.between(0, 3)} ${side}`];
    const all = [
      'UNBOUNDED PRECEDING',
      ...bounds('PRECEDING'),
      'CURRENT ROW',
      ...bounds('FOLLOWING'),
      'UNBOUNDED FOLLOWING',
    ];
    const start = random.between(0, all.length - 2);
    return `${unit} BETWEEN ${all[start]} AND ${all[random.between(Math.max(start, 1), all.length - 1)]}`;
  }

  /** A call that treats peers alike. */
  peerWindow(type, columns, partition) {
    const { random } = this;
    const order = `ORDER BY ${this.sortKeys([random.pick(columns.filter((column) => column.type === 'int'))])}`;
    const frame = random.pick(['', order, `${order} ${this.frame('RANGE')}`, `${order} ${this.frame('GROUPS')}`]);
    return this.oneOf(
      () => this.windowAggregate(type, columns, `OVER (${partition} ${frame})`),
      type === 'int' && (() => cast(`${random.pick(['rank', 'dense_rank'])}() OVER (${partition} ${order})`, type)),
      type === 'double' &&
        (() => `floor(${random.pick(['percent_rank', 'cume_dist'])}() OVER (${partition} ${order}) * 64)`),
    );
  }

  /** A call that tells rows apart. */
  rowWindow(type, columns, partition) {
    const { random } = this;
    const ordered = `${partition} ORDER BY ${this.sortKeys([random.pick(columns), ...columns])}`;
    const framed = `OVER (${ordered} ${this.frame('ROWS')})`;
    const value = this.value(type, columns, 0, 1);
    const nulls = random.pick(['', '', ' IGNORE NULLS']);
    return this.oneOf(
      () => this.windowAggregate(type, columns, framed),
      () => `${random.pick(['first_value', 'last_value'])}(${value}${nulls}) ${framed}`,
      () => `nth_value(${value}, ${random.between(1, 3)}${nulls}) ${framed}`,
      () =>
        `${random.pick(['lag', 'lead'])}(${value}, ${random.between(1, 3)}, ${this.value(type, columns, 0, 0)}${nulls}) OVER (${ordered})`,
      type === 'int' && (() => cast(`${random.pick(['row_number()', 'ntile(3)'])} OVER (${ordered})`, type)),
    );
  }

  windowAggregate(type, columns, over) {
    const { random } = this;
    const value = (wanted) => this.value(wanted, columns, 0, 1);
    const tail = `${random.chance(0.2) ? `FILTER (WHERE ${this.condition(columns, 0)})` : ''} ${over}`;
    return this.oneOf(
      () => `${random.pick(['min', 'max'])}(${value(type)}) ${tail}`,
      type === 'int' && (() => cast(`count(${random.pick(['', 'DISTINCT '])}${value(this.type())}) ${tail}`, type)),
      ['int', 'decimal', 'wide', 'double'].includes(type) && (() => cast(`sum(${value(type)}) ${tail}`, type)),
      type === 'double' && (() => `floor(${random.pick(['avg', 'median'])}(${value('double')}) ${tail} * 8)`),
    );
  }

  windowed(types, columns) {
    const { random } = this;
    const partition = () =>
      random.chance(0.3) ? '' : `PARTITION BY ${sqlOf(times(random.between(1, 2), () => random.pick(columns)))}`;
    const items = types.map((type, i) => {
      if (i === 0 && random.chance(0.6)) return this.rowWindow(type, columns, partition());
      return i === 0 || random.chance(0.4) ? this.peerWindow(type, columns, partition()) : this.value(type, columns, 0);
    });
    return { items, tail: random.chance(0.2) ? ` QUALIFY ${this.peerWindow('int', columns, partition())} <= 2` : '' };
  }

  groupingSets(types, columns) {
    const { random } = this;
    const keys = [...new Set(times(random.between(1, 3), () => random.pick(columns)))];
    const someKeys = () => `(${sqlOf(keys.filter(() => random.chance(0.5)))})`;
    const sets = this.oneOf(
      () => `${random.pick(['ROLLUP', 'CUBE'])} (${sqlOf(keys)})`,
      () => `GROUPING SETS (${someKeys()}, (${sqlOf(keys)}), ${someKeys()})`,
      () => `${keys[0].sql}, ROLLUP (${sqlOf(keys)})`,
    );
    const items = types.map((type) => {
      const key = keys.find((column) => column.type === type);
      if (key && random.chance(0.5)) return key.sql;
      return type === 'int' && random.chance(0.5)
        ? cast(`grouping(${sqlOf(keys)})`, type)
        : this.aggregate(type, columns);
    });
    return { items, tail: ` GROUP BY ${sets}` };
  }

  orderedAggregates(types, columns) {
    const { random } = this;
    const items = types.map((type) => {
      const value = this.value(type, columns, 0, 1);
      const order = `ORDER BY ${this.sortKeys([random.pick(columns), ...columns])}`;
      const filter = random.chance(0.2) ? ` FILTER (WHERE ${this.condition(columns, 0)})` : '';
      return this.oneOf(
        () => this.aggregate(type, columns),
        () => `${random.pick(['first', 'last'])}(${value} ${order})${filter}`,
        () => `quantile_disc(${value}, ${random.pick([0, 0.25, 0.5, 1])})${filter}`,
        type === 'text' && (() => `string_agg(${value}, ';' ${order})${filter}`),
        type === 'double' && (() => `quantile_cont(${value}, ${random.pick([0.25, 0.5])})${filter}`),
        type === 'double' && (() => `floor(var_pop(${value})${filter} * 7.001 + 0.0001)`),
        type === 'bool' && (() => `${random.pick(['bool_and', 'bool_or'])}(${value})${filter}`),
      );
    });
    return { items, tail: random.chance(0.7) ? ` GROUP BY ${random.pick(columns).sql}` : '' };
  }
}
