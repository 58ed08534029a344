// The dynamic program of Mahlknecht's thesis, written plainly: prefix sums, gap bounds, the early break, diagonal and
// last-row pruning, and a matrix of split points. It is the peer in the benchmark and the reference in tests.

function prefixSums(rows, term) {
  const sums = new Float64Array(rows.length + 1);
  for (const [i, row] of rows.entries()) sums[i + 1] = sums[i] + row.duration * term(row);
  return sums;
}

/** The best split point for cell i, from i - 1 back to `first`. Its error goes to `errors`. */
function bestSplit({ lengths, squares, sums, moreSums }, before, errors, first, i) {
  let least = Infinity;
  let best = 0;
  for (let j = i - 1; j >= first; j--) {
    let explained = (sums[i] - sums[j]) * (sums[i] - sums[j]);
    for (let d = 0; d < moreSums.length; d++)
      explained += (moreSums[d][i] - moreSums[d][j]) * (moreSums[d][i] - moreSums[d][j]);
    const error = squares[i] - squares[j] - explained / (lengths[i] - lengths[j]);
    if (error > least) break;
    if (before[j] + error >= least) continue;
    least = before[j] + error;
    best = j;
  }
  errors[i] = least;
  return best;
}

/** Rows are `{ duration, values, afterGap }`. Gives the least error at `size` rows, and where those start. */
export function reducePlainly(rows, size) {
  const n = rows.length;
  const [sums, ...moreSums] = rows[0].values.map((_, d) => prefixSums(rows, ({ values }) => values[d]));
  const squares = prefixSums(rows, ({ values }) => values.reduce((sum, value) => sum + value * value, 0));
  const prefixes = { lengths: prefixSums(rows, () => 1), squares, sums, moreSums };
  const gaps = rows.flatMap(({ afterGap }, i) => (afterGap && i > 0 ? [i] : []));
  const runStarts = new Int32Array(n + 1);
  for (let i = 1; i <= n; i++) runStarts[i] = rows[i - 1].afterGap ? i - 1 : runStarts[i - 1];

  const splits = [];
  let before = new Float64Array(n + 1).fill(Infinity, 1);
  for (let k = 1; k <= size; k++) {
    const errors = new Float64Array(n + 1).fill(Infinity);
    const best = new Int32Array(n + 1);
    const last = Math.min(n - (size - k), gaps[k - 1] ?? n);
    for (let i = k === size ? n : k; i <= last; i++)
      best[i] = bestSplit(prefixes, before, errors, Math.max(k - 1, runStarts[i]), i);
    splits.push(best);
    before = errors;
  }
  const starts = [];
  for (const best of splits.reverse()) starts.push(best[starts.at(-1) ?? n]);
  return { error: before[n], starts: starts.reverse() };
}
