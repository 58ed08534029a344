// Temporal aggregation by its definition: every point in time is looked at, and every reduction is tried.

const sum = (values) => values.reduce((total, value) => total + value, 0n);
const ratio = (above, below) => (below > 0n ? Number(above) / Number(below) : null);

function covariance(pairs, lost) {
  const n = BigInt(pairs.length);
  const moment = n * sum(pairs.map(([x, y]) => x * y)) - sum(pairs.map(([x]) => x)) * sum(pairs.map(([, y]) => y));
  return ratio(moment, n * (n - lost));
}

const known = (rows, name) => rows.flatMap((row) => (row[name] === null ? [] : [row[name]]));
const whole = (rows, name) => known(rows, name).map(BigInt);
const orNull = (values, compute) =>
  values.length > 0 ? compute(values.toSorted((a, b) => (a < b ? -1 : +(a > b)))) : null;
const squares = (rows) => whole(rows, 'v').map((v) => [v, v]);
const pairs = (rows) => rows.flatMap(({ v, w }) => (v === null || w === null ? [] : [[BigInt(v), BigInt(w)]]));
const root = (value) => value && Math.sqrt(value);

/** By their SQL, for rows with the small integers v and w, and the text t. `d` is v / 10 as a DECIMAL, and `f` is v / 8 as a DOUBLE. */
export const AGGREGATES = {
  'count(*)': (rows) => rows.length,
  'count(t)': (rows) => known(rows, 't').length,
  'count(*) FILTER (WHERE w > 1)': (rows) => rows.filter(({ w }) => w > 1).length,
  'sum(v)': (rows) => orNull(whole(rows, 'v'), (values) => Number(sum(values))),
  'sum(d)': (rows) => orNull(whole(rows, 'v'), (values) => ratio(sum(values), 10n)),
  'sum(d::DECIMAL(30, 2))': (rows) => AGGREGATES['sum(d)'](rows),
  'sum(f)': (rows) => orNull(whole(rows, 'v'), (values) => ratio(sum(values), 8n)),
  'sum(v) FILTER (WHERE w > 1)': (rows) => AGGREGATES['sum(v)'](rows.filter(({ w }) => w > 1)),
  'total(v)': (rows) => Number(sum(whole(rows, 'v'))),
  'avg(v)': (rows) => ratio(sum(whole(rows, 'v')), BigInt(known(rows, 'v').length)),
  'avg(d)': (rows) => ratio(sum(whole(rows, 'v')), 10n * BigInt(known(rows, 'v').length)),
  'avg(f)': (rows) => ratio(sum(whole(rows, 'v')), 8n * BigInt(known(rows, 'v').length)),
  'min(v)': (rows) => orNull(known(rows, 'v'), (values) => values[0]),
  'max(f)': (rows) => orNull(known(rows, 'v'), (values) => values.at(-1) / 8),
  'max(t)': (rows) => orNull(known(rows, 't'), (values) => values.at(-1)),
  'min(t) FILTER (WHERE w > 1)': (rows) =>
    orNull(
      known(
        rows.filter(({ w }) => w > 1),
        't',
      ),
      (values) => values[0],
    ),
  'bool_or(w > 2)': (rows) => orNull(known(rows, 'w'), (values) => values.at(-1) > 2),
  'var_pop(v)': (rows) => covariance(squares(rows), 0n),
  'var_samp(v + 1000000000000)': (rows) => covariance(squares(rows), 1n),
  'stddev(v)': (rows) => root(covariance(squares(rows), 1n)),
  'covar_samp(v, w)': (rows) => covariance(pairs(rows), 1n),
  'count(DISTINCT w)': (rows) => new Set(known(rows, 'w')).size,
  'median(v)': (rows) =>
    orNull(known(rows, 'v'), (values) => (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2),
  "string_agg(t, '' ORDER BY t)": (rows) => orNull(known(rows, 't'), (values) => values.join('')),
};

function* groups(rows) {
  for (const key of new Set(rows.map(({ k }) => k))) yield [key, rows.filter(({ k, s }) => k === key && s !== null)];
}

/** Gives `[k, start, end, ...values]`. Periods are half-open and lie within ±`horizon`, unless their end is null. */
export function instants(rows, aggregates, horizon) {
  const result = [];
  for (const [key, members] of groups(rows)) {
    let last;
    for (let time = -horizon; time <= horizon; time++) {
      const holding = members.filter(({ s, e }) => s <= time && (e === null || time < e));
      const values = holding.length > 0 && aggregates.map((name) => AGGREGATES[name](holding));
      if (last && (!values || values.some((value, i) => value !== last[3 + i]))) [last[2], last] = [time, undefined];
      if (values && !last) result.push((last = [key, time, null, ...values]));
    }
  }
  return result;
}

export function spans(rows, aggregates, horizon, step, origin) {
  const result = [];
  for (const [key, members] of groups(rows)) {
    for (let start = origin - 2 * horizon * step; start <= horizon; start += step) {
      const overlapping = members.filter(({ s, e }) => s < e && s < start + step && start < e);
      if (overlapping.length > 0)
        result.push([key, start, start + step, ...aggregates.map((name) => AGGREGATES[name](overlapping))]);
    }
  }
  return result;
}

/** The means and the error of merging rows of `{ duration, values }`. */
export function merged(rows, weights) {
  const duration = rows.reduce((total, row) => total + row.duration, 0);
  const [anchor] = rows;
  const levels = weights.map(
    (_, d) => rows.reduce((total, row) => total + row.duration * (row.values[d] - anchor.values[d]), 0) / duration,
  );
  const squared = ({ values }) =>
    weights.reduce((total, weight, d) => total + (weight * (values[d] - anchor.values[d] - levels[d])) ** 2, 0);
  return {
    means: levels.map((level, d) => anchor.values[d] + level),
    error: rows.reduce((total, row) => total + row.duration * squared(row), 0),
  };
}

/** The least error at each size, over every choice of starts; Infinity where there is none. */
export function leastErrors(rows, weights) {
  const least = new Array(rows.length + 1).fill(Infinity);
  const extend = (start, size, error) => {
    if (start === rows.length) least[size] = Math.min(least[size], error);
    for (let end = start + 1; end <= rows.length; end++) {
      extend(end, size + 1, error + merged(rows.slice(start, end), weights).error);
      if (rows[end]?.afterGap) break;
    }
  };
  extend(0, 0, 0);
  return least;
}
