// The dynamic program of Mahlknecht's thesis, written plainly: prefix sums, gap bounds, the early break, diagonal and
// last-row pruning, and a matrix of split points. It is the peer in the benchmark and the reference in tests.

function prefixSums(rows, term) {
  const sums = new Float64Array(rows.length + 1);
  for (const [i, row] of rows.entries()) sums[i + 1] = sums[i] + row.duration * term(row);
  return sums;
}

/** Rows are `{ duration, values, afterGap }`. Gives the least error at `size` rows, and where those start. */
export function reducePlainly(rows, size) {
  const n = rows.length;
  const lengths = prefixSums(rows, () => 1);
  const squares = prefixSums(rows, ({ values }) => values.reduce((sum, value) => sum + value * value, 0));
  const sums = rows[0].values.map((_, d) => prefixSums(rows, ({ values }) => values[d]));
  const errorOf = (j, i) => {
    let explained = 0;
    for (let d = 0; d < sums.length; d++) explained += (sums[d][i] - sums[d][j]) * (sums[d][i] - sums[d][j]);
    return squares[i] - squares[j] - explained / (lengths[i] - lengths[j]);
  };
  const gaps = rows.flatMap(({ afterGap }, i) => (afterGap && i > 0 ? [i] : []));
  const runStarts = new Int32Array(n + 1);
  for (let i = 1; i <= n; i++) runStarts[i] = rows[i - 1].afterGap ? i - 1 : runStarts[i - 1];

  const splits = [];
  let before = new Float64Array(n + 1).fill(Infinity, 1);
  for (let k = 1; k <= size; k++) {
    const errors = new Float64Array(n + 1).fill(Infinity);
    const best = new Int32Array(n + 1);
    const last = Math.min(n - (size - k), gaps[k - 1] ?? n);
    for (let i = k === size ? n : k; i <= last; i++) {
      for (let j = i - 1, first = Math.max(k - 1, runStarts[i]); j >= first; j--) {
        const error = errorOf(j, i);
        if (before[j] + error < errors[i]) {
          errors[i] = before[j] + error;
          best[i] = j;
        }
        if (error > errors[i]) break;
      }
    }
    splits.push(best);
    before = errors;
  }
  const starts = [];
  for (const best of splits.reverse()) starts.push(best[starts.at(-1) ?? n]);
  return { error: before[n], starts: starts.reverse() };
}
