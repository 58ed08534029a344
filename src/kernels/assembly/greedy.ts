// Greedy merging (gPTA): always the two neighbours whose merge adds the least error, in O(log n) each. Each row has a node,
// and each that can merge with the one before it has an entry in a heap with four children to a parent.
import { at, field, floatField, put, setField, setFloatField } from './scalars';
import { isGap, rowOf } from './series';
import { MERGER_ENTRY_BYTES, MERGER_NODE_BYTES, MergerField, SeriesField } from './temporal-abi';

// A node. After the last there is one more, which only closes the list.
const DURATION: usize = 0;
const PREVIOUS: usize = 8;
const NEXT: usize = 12;
const PLACE: usize = 16;
const START: usize = 20;
/** From the means of the node before it. */
const STEPS: usize = 24;
const NOT_IN_HEAP: usize = usize.MAX_VALUE;

// An entry is a cost and a node.
const NODE: usize = 8;

// @inline
function entryAt(heap: usize, place: usize): usize {
  return heap + place * <usize>MERGER_ENTRY_BYTES;
}

// @inline
function setEntry(heap: usize, place: usize, cost: f64, node: usize): void {
  store<f64>(entryAt(heap, place), cost);
  store<usize>(entryAt(heap, place), node, NODE);
  store<usize>(node, place, PLACE);
}

// @inline
function moveEntry(heap: usize, to: usize, from: usize): void {
  setEntry(heap, to, load<f64>(entryAt(heap, from)), load<usize>(entryAt(heap, from), NODE));
}

/** Puts an entry at `from`, or wherever above or below it belongs. */
function settle(heap: usize, size: usize, from: usize, cost: f64, node: usize): void {
  let place = from;
  for (; place > 0 && cost < load<f64>(entryAt(heap, (place - 1) >> 2)); place = (place - 1) >> 2)
    moveEntry(heap, place, (place - 1) >> 2);
  for (let first = place < from ? size : 4 * place + 1; first < size; first = 4 * place + 1) {
    let least = first;
    for (let child = first + 1; child < min(first + 4, size); child++)
      least = select(child, least, load<f64>(entryAt(heap, child)) < load<f64>(entryAt(heap, least)));
    if (load<f64>(entryAt(heap, least)) >= cost) break;
    moveEntry(heap, place, least);
    place = least;
  }
  setEntry(heap, place, cost, node);
}

// @inline
function costOf(node: usize, stepBytes: usize): f64 {
  const own = load<f64>(node, DURATION);
  const before = load<f64>(load<usize>(node, PREVIOUS), DURATION);
  let squares: f64 = 0;
  for (let d: usize = 0; d < stepBytes; d += 8) squares += load<f64>(node + d, STEPS) * load<f64>(node + d, STEPS);
  return squares * ((own * before) / (own + before));
}

/** Adds rows [from, to) of a series, whose starts in the original are listed, or with 0 are their own numbers. */
export function addToMerger(merger: usize, series: usize, starts: usize, from: usize, to: usize): void {
  const stepBytes = field(series, SeriesField.Dimensions) << 3;
  const nodeBytes = <usize>MERGER_NODE_BYTES + stepBytes;
  let size = field(merger, MergerField.HeapSize);
  for (let i = from; i < to; i++) {
    const node = field(merger, MergerField.Nodes) + i * nodeBytes;
    store<f64>(node, load<f64>(rowOf(series, i)), DURATION);
    for (let d: usize = 0; d < stepBytes; d += 8) store<f64>(node + d, load<f64>(rowOf(series, i) + d, 8), STEPS);
    store<usize>(node, node - nodeBytes, PREVIOUS);
    store<usize>(node, node + nodeBytes, NEXT);
    store<usize>(node, starts ? at(starts, i) : i, START);
    store<usize>(node + nodeBytes, NOT_IN_HEAP, PLACE);
    if (isGap(series, i)) {
      store<usize>(node, NOT_IN_HEAP, PLACE);
    } else {
      size++;
      settle(field(merger, MergerField.Heap), size, size - 1, costOf(node, stepBytes), node);
    }
  }
  setField(merger, MergerField.HeapSize, size);
  setField(merger, MergerField.Size, to);
}

/** Merges down to `wanted` rows, while the error stays within `bound`. Returns whether it has got there. */
export function mergeGreedily(merger: usize, wanted: usize, bound: f64): bool {
  const heap = field(merger, MergerField.Heap);
  const stepBytes = field(merger, MergerField.Dimensions) << 3;
  let error = floatField(merger, MergerField.Error);
  let size = field(merger, MergerField.HeapSize);
  let rows = field(merger, MergerField.Size);
  for (; rows > wanted && size > 0 && error + load<f64>(heap) <= bound; rows--) {
    const node = load<usize>(heap, NODE);
    error += load<f64>(heap);
    setFloatField(merger, MergerField.LastCost, load<f64>(heap));
    if (--size > 0) settle(heap, size, 0, load<f64>(entryAt(heap, size)), load<usize>(entryAt(heap, size), NODE));
    const before = load<usize>(node, PREVIOUS);
    const after = load<usize>(node, NEXT);
    const duration = load<f64>(before, DURATION) + load<f64>(node, DURATION);
    for (let d: usize = 0; d < stepBytes; d += 8) {
      const step = load<f64>(node + d, STEPS) / duration;
      store<f64>(before + d, load<f64>(before + d, STEPS) + step * load<f64>(node, DURATION), STEPS);
      store<f64>(after + d, load<f64>(after + d, STEPS) + step * load<f64>(before, DURATION), STEPS);
    }
    store<f64>(before, duration, DURATION);
    store<usize>(before, after, NEXT);
    store<usize>(after, before, PREVIOUS);
    if (load<usize>(before, PLACE) != NOT_IN_HEAP)
      settle(heap, size, load<usize>(before, PLACE), costOf(before, stepBytes), before);
    if (load<usize>(after, PLACE) != NOT_IN_HEAP)
      settle(heap, size, load<usize>(after, PLACE), costOf(after, stepBytes), after);
  }
  setField(merger, MergerField.HeapSize, size);
  setField(merger, MergerField.Size, rows);
  setFloatField(merger, MergerField.Error, error);
  return rows <= wanted;
}

/** Lists the starts of the rows that are left. */
export function mergerStarts(merger: usize, out: usize): void {
  let node = field(merger, MergerField.Nodes);
  for (let i: usize = 0; i < field(merger, MergerField.Size); i++, node = load<usize>(node, NEXT))
    put(out, i, load<usize>(node, START));
}
