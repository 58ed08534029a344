// The split point graph, in place of a matrix of split points. A cell's path is a chain of nodes, one for each start of a
// merged row but the first. A node is made only when some cell's best path goes through it, and counts its references, so
// the paths that no cell of the latest row continues are pruned at once.
import { arenaBytes, resetArena } from './arena';
import { at, field, put, setField } from './scalars';
import { NO_SPLIT, ProgramField, TallyField } from './temporal-abi';

const START: usize = 0;
const BEFORE: usize = 4;
const REFERENCES: usize = 8;
const NODE_BYTES: usize = 12;
/** A larger graph is dropped as a whole. */
const MOST_REUSED_NODES: usize = 4096;

// @inline
function addReferences(node: usize, count: i32): i32 {
  const references = load<i32>(node, REFERENCES) + count;
  store<i32>(node, references, REFERENCES);
  return references;
}

/** The cells at the ends of paths count as nodes too, although they take only an address each. */
// @inline
function addNodes(program: usize, count: i32): void {
  setField(program, ProgramField.Nodes, field(program, ProgramField.Nodes) + count);
}

function newNode(program: usize, start: usize, before: usize): usize {
  let node = field(program, ProgramField.FreeNode);
  if (node) setField(program, ProgramField.FreeNode, load<usize>(node, BEFORE));
  else node = arenaBytes(field(program, ProgramField.Arena), NODE_BYTES);
  store<usize>(node, start, START);
  store<usize>(node, before, BEFORE);
  store<i32>(node, 0, REFERENCES);
  if (before) addReferences(before, 1);
  addNodes(program, 1);
  return node;
}

/** Lets go of the paths of the latest row's `cells`. */
function prunePaths(program: usize, cells: usize): void {
  const paths = field(program, ProgramField.Paths);
  for (let i: usize = 0; i < cells; i++) {
    if (!at(paths, i)) continue;
    addNodes(program, -1);
    for (let node = at(paths, i); node && addReferences(node, -1) == 0;) {
      const before = load<usize>(node, BEFORE);
      store<usize>(node, field(program, ProgramField.FreeNode), BEFORE);
      setField(program, ProgramField.FreeNode, node);
      addNodes(program, -1);
      node = before;
    }
  }
}

function notePeak(program: usize, more: usize): void {
  const peak = field(program, ProgramField.Tally) + TallyField.PeakNodes;
  const size = <u32>(field(program, ProgramField.Nodes) + more);
  for (let seen = atomic.load<u32>(peak); seen < size;) seen = atomic.cmpxchg<u32>(peak, seen, size);
}

/** Adds a row after the first, whose split point p stands for the start `first` + p. `splits` is overwritten. */
export function extendPaths(program: usize, splits: usize, cells: usize, first: usize): void {
  const paths = field(program, ProgramField.Paths);
  const fresh = field(program, ProgramField.Fresh);
  memory.fill(fresh, 0, cells << 2);
  let ends: usize = 0;
  for (let i: usize = 0; i < cells; i++) {
    const split = at(splits, i);
    put(splits, i, 0);
    if (split == <usize>NO_SPLIT) continue;
    if (!at(fresh, split)) put(fresh, split, newNode(program, first + split, at(paths, split)));
    addReferences(at(fresh, split), 1);
    put(splits, i, at(fresh, split));
    ends++;
  }
  addNodes(program, <i32>ends);
  notePeak(program, 0);
  prunePaths(program, cells);
  memory.copy(paths, splits, cells << 2);
}

/** Marks the starts on the path through a split point of the last row, and empties the graph. */
export function followPath(program: usize, split: usize, cells: usize, first: usize): void {
  const starts = field(program, ProgramField.Starts);
  store<u8>(starts + first + split, 1);
  notePeak(program, 1);
  for (let node = at(field(program, ProgramField.Paths), split); node; node = load<usize>(node, BEFORE))
    store<u8>(starts + load<usize>(node, START), 1);
  if (field(program, ProgramField.Nodes) <= MOST_REUSED_NODES) {
    prunePaths(program, cells);
    return;
  }
  resetArena(field(program, ProgramField.Arena));
  setField(program, ProgramField.FreeNode, 0);
  setField(program, ProgramField.Nodes, 0);
}
