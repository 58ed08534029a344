// The P-trees of one row group, in one block. Like the group it never changes, so appended rows only ever add blocks.
import type { Arena } from '../../kernels/arena.js';
import { Encoding, SegmentField } from '../../kernels/assembly/abi.js';
import { LEAF_BYTES, LEAF_ROWS, SlicedField, TreeField } from '../../kernels/assembly/ptree-abi.js';
import { kernels, readI64, readU32, writeI64, writeU32 } from '../../kernels/runtime.js';
import type { Block, Pins } from '../../storage/buffer-pool.js';
import { columnIndex, type Index, type RowGroup, type Table } from '../../storage/table.js';
import { sumOf } from '../../types/arrays.js';
import { defined } from '../../types/errors.js';

/** Undefined for text without a dictionary, and for decimals beyond 64 bits. */
function domainOf(segment: number): { base: bigint; span: bigint } | undefined {
  const encoding: Encoding = readU32(segment + SegmentField.Encoding);
  if (encoding === Encoding.Dictionary) return { base: 0n, span: BigInt(readU32(segment + SegmentField.Entries) - 1) };
  if (encoding !== Encoding.Packed) return undefined;
  const [base, max] = [readI64(segment + SegmentField.Min), readI64(segment + SegmentField.Max)];
  return { base, span: max > base ? max - base : 0n };
}

export function buildTrees(table: Table, index: Index, group: RowGroup, pins: Pins, arena: Arena): Block {
  const leaves = Math.ceil(group.rows / LEAF_ROWS);
  const columns = index.columns.map((name) => {
    const segment = pins.pin(defined(group.segments[columnIndex(table, name)]).block);
    const domain = domainOf(segment);
    return { segment, domain, bits: domain?.span ? domain.span.toString(2).length : 0 };
  });
  const treeBytes = TreeField.Size + leaves * (4 + LEAF_BYTES);
  const draft = arena.allocateZeroed(sumOf(columns, ({ bits }) => SlicedField.Size + 8 + (bits + 1) * treeBytes));
  const scratch = arena.allocate(2 * leaves * LEAF_ROWS);
  let end = draft + columns.length * SlicedField.Size;
  for (const [i, { segment, domain, bits }] of columns.entries()) {
    if (!domain) continue;
    const [header, roots] = [draft + i * SlicedField.Size, Math.ceil(end / 8) * 8];
    writeI64(header + SlicedField.Base, domain.base);
    writeI64(header + SlicedField.Span, domain.span);
    writeU32(header + SlicedField.Trees, roots - draft);
    writeU32(header + SlicedField.Bits, bits);
    end = kernels.buildTrees(segment, group.rows, bits, scratch, roots, roots + (bits + 1) * TreeField.Size) >>> 0;
  }
  const address = arena.block(end - draft);
  kernels.moveBytes(address, draft, end - draft);
  const block = pins.adopt(arena, address, end - draft);
  arena.reset();
  return block;
}
