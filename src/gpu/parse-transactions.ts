// The twin of `convertTransactions`. A prefix sum over the starts of values numbers them, one over the starts of lines
// numbers those, and each value is then converted by an invocation of its own, straight into compressed rows.
import type { ParsedChunk } from '../formats/text/transactions.js';
import type { Arena } from '../kernels/arena.js';
import { heap, writeU32 } from '../kernels/runtime.js';
import { Unsuitable } from './faults.js';
import { INT64 } from './int64.js';
import { kernel, LANES } from './kernel.js';
import { prefixSum } from './prefix-sum.js';
import type { Scope, Work } from './work.js';

/** The bytes that one invocation looks at. */
const RUN = 16;
/** This keeps a dispatch short, however long a line is. */
const LARGEST_PIECE = 2 ** 22;
/** Two bytes of text can become eight. */
const GROWTH = 4;
const BLANKS = [9, 10, 13, 32, 44];

const TEXT = /* wgsl */ `
  // There are spaces beyond both ends.
  fn byteAt(i: u32) -> u32 {
    if (i >= given.size) { return 32; }
    return extractBits(text[i >> 2], (i & 3) * 8, 8);
  }
  fn isBlank(byte: u32) -> bool { return ${BLANKS.map((blank) => `byte == ${blank}`).join(' || ')}; }
  fn startsValue(i: u32) -> bool { return !isBlank(byteAt(i)) && isBlank(byteAt(i - 1)); }`;

const COUNT_VALUES = kernel({
  buffers: { text: 'read u32', counts: 'read_write u32' },
  parameters: ['size'],
  code: /* wgsl */ `${TEXT}
    fn run(group: vec3u, lane: u32) {
      let index = group.x * ${LANES} + lane;
      if (index * ${RUN} >= given.size) { return; }
      var count = 0u;
      for (var i = index * ${RUN}; i < (index + 1) * ${RUN}; i++) { count += u32(startsValue(i)); }
      counts[index] = count;
    }`,
});

const LOCATE_VALUES = kernel({
  buffers: { text: 'read u32', counts: 'read u32', starts: 'read_write u32', lines: 'read_write atomic<u32>' },
  parameters: ['size', 'startsLine'],
  code: /* wgsl */ `${TEXT}
    fn run(group: vec3u, lane: u32) {
      let index = group.x * ${LANES} + lane;
      if (index * ${RUN} >= given.size) { return; }
      if (index == 0 && given.startsLine != 0) { atomicStore(&lines[0], 1); }
      var next = counts[index];
      for (var i = index * ${RUN}; i < (index + 1) * ${RUN}; i++) {
        // A line end marks the next value, so empty lines count for nothing.
        if (byteAt(i) == 10 || byteAt(i) == 13) { atomicStore(&lines[next], 1); }
        if (startsValue(i)) {
          starts[next] = i;
          next++;
        }
      }
    }`,
});

const CONVERT_VALUES = kernel({
  buffers: {
    text: 'read u32',
    starts: 'read u32',
    lines: 'read u32',
    numbers: 'read_write vec2u',
    offsets: 'read_write atomic<u32>',
  },
  parameters: ['size', 'values', 'items', 'lineCount', 'itemsBefore'],
  code: /* wgsl */ `${TEXT}${INT64}
    fn run(group: vec3u, lane: u32) {
      let value = group.x * ${LANES} + lane;
      if (value >= given.values) { return; }
      let start = starts[value];
      let isNegative = byteAt(start) == 45;
      let digits = start + u32(isNegative || byteAt(start) == 43);
      var i = digits;
      var size = vec2u();
      // Ten times a greater number would wrap.
      for (; byteAt(i) - 48 < 10 && size.y <= 0x0ccccccc; i++) {
        size = add64(multiply64(size, vec2u(10, 0)), vec2u(byteAt(i) - 48, 0));
      }
      let fits = size.y < 0x80000000 || (isNegative && all(size == vec2u(0, 0x80000000)));
      // The word after the offsets gets the distance of the first fault from the end.
      if (i == digits || !isBlank(byteAt(i)) || !fits) { atomicMax(&offsets[given.lineCount], given.size - start); }

      let line = lines[value];
      let startsLine = lines[value + 1] > line;
      let hasTimes = given.items < given.values;
      let item = value - select(0, line, hasTimes);
      if (startsLine) { atomicStore(&offsets[line], given.itemsBefore + item); }
      numbers[select(item, given.items + line, startsLine && hasTimes)] =
        select(size, subtract64(vec2u(), size), isNegative);
    }`,
});

interface Piece {
  readonly items: Uint32Array;
  readonly times: Uint32Array;
  readonly offsets: Uint32Array;
  readonly fault: number;
  /** Whether the next value starts a line. */
  readonly endsLine: boolean;
}

interface Text {
  readonly start: number;
  readonly end: number;
}

async function parsePiece(
  scope: Scope,
  { start, end }: Text,
  temporal: boolean,
  { startsLine, itemsBefore }: { startsLine: number; itemsBefore: number },
): Promise<Piece> {
  const { work } = scope;
  const size = end - start;
  const runs = Math.ceil(size / RUN);
  const [text, counts] = [scope.upload(start, size), scope.allocate((runs + 1) * 4)];
  await work.run(COUNT_VALUES, { text, counts, size }, [Math.ceil(runs / LANES)]);
  await prefixSum(scope, counts, runs + 1);
  const [values = 0] = await scope.download(counts, 1, runs);

  const [starts, lines] = [scope.allocate(values * 4), scope.allocate((values + 2) * 4)];
  await work.run(LOCATE_VALUES, { text, counts, starts, lines, size, startsLine }, [Math.ceil(runs / LANES)]);
  await prefixSum(scope, lines, values + 2);
  const [lineCount = 0, withNext = 0] = await scope.download(lines, 2, values);

  const items = values - (temporal ? lineCount : 0);
  const [numbers, offsets] = [scope.allocate(values * 8), scope.allocate((lineCount + 1) * 4)];
  await work.run(
    CONVERT_VALUES,
    { text, starts, lines, numbers, offsets, size, values, items, lineCount, itemsBefore },
    [Math.ceil(values / LANES)],
  );
  const [words, ends] = await Promise.all([
    scope.download(numbers, values * 2),
    scope.download(offsets, lineCount + 1),
  ]);
  const fault = ends[lineCount] ?? 0;
  return {
    items: words.subarray(0, items * 2),
    times: words.subarray(items * 2),
    offsets: ends.subarray(0, lineCount),
    fault: fault && end - fault,
    endsLine: withNext > lineCount,
  };
}

/** Cuts between values, so a piece may end within a line. */
function* piecesOf({ start, end }: Text, largest: number): Generator<Text> {
  for (let first = start, last; first < end; first = last) {
    last = Math.min(first + largest, end);
    while (last < end && last > first && !BLANKS.includes(heap.u8[last] ?? 0)) last--;
    if (last === first) throw new Unsuitable('a value is longer than a buffer');
    yield { start: first, end: last };
  }
}

function concatenate(parts: readonly Uint32Array[], spareBytes: number, arena: Arena): number {
  const address = arena.allocate(parts.reduce((bytes, { byteLength }) => bytes + byteLength, spareBytes));
  let word = address / 4;
  for (const part of parts) {
    heap.u32.set(part, word);
    word += part.length;
  }
  return address;
}

export function parseOnDevice(work: Work, chunk: Text, temporal: boolean, arena: Arena): Promise<ParsedChunk> {
  const largest = Math.min(LARGEST_PIECE, Math.floor(work.device.largestBinding / GROWTH) - 8);
  return work.scoped(async (scope) => {
    const pieces: Piece[] = [];
    let [count, lines] = [0, 0];
    for (const text of piecesOf(chunk, largest)) {
      const startsLine = Number(pieces.at(-1)?.endsLine ?? true);
      const piece = await parsePiece(scope, text, temporal, { startsLine, itemsBefore: count });
      pieces.push(piece);
      count += piece.items.length / 2;
      lines += piece.offsets.length;
    }
    // SIMD loops read whole registers.
    const joined = (part: 'items' | 'times' | 'offsets'): number =>
      concatenate(
        pieces.map((piece) => piece[part]),
        64,
        arena,
      );
    const [items, times, offsets] = [joined('items'), joined('times'), joined('offsets')];
    writeU32(offsets + lines * 4, count);
    return { times, offsets, items, count, lines, fault: pieces.find(({ fault }) => fault)?.fault ?? 0 };
  });
}
