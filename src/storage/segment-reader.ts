import { Encoding, Lane, SegmentField } from '../kernels/assembly/abi.js';
import { laneWidth } from '../kernels/lanes.js';
import { kernels, readI64, readU32 } from '../kernels/runtime.js';
import {
  CodedVector,
  type Dictionary,
  flatVector,
  type RowSelection,
  StoredVector,
  type Vector,
  type VectorBuffer,
  type Workspace,
} from '../kernels/vector.js';

/** Decodes the pinned segments of one column, one after another. */
export class SegmentReader {
  segment = 0;
  encoding = Encoding.Plain;
  hasNulls = false;
  private bound = Infinity;
  private decodedDictionary: Dictionary | undefined;
  private readonly buffer: VectorBuffer;
  private readonly narrow: VectorBuffer;

  constructor(
    workspace: Workspace,
    private readonly lane: Lane,
  ) {
    this.buffer = workspace.buffer(lane);
    this.narrow = workspace.buffer(Lane.Int);
  }

  open(segment: number): void {
    if (segment === this.segment) return;
    this.segment = segment;
    this.encoding = readU32(segment + SegmentField.Encoding);
    this.hasNulls = readU32(segment + SegmentField.HasNulls) !== 0;
    this.decodedDictionary = undefined;
    if (this.lane !== Lane.Int) return;
    this.bound = Math.max(0, -Number(readI64(segment + SegmentField.Min)), Number(readI64(segment + SegmentField.Max)));
  }

  /** Once a segment is unpinned, another may come to have its address. */
  close(): void {
    this.segment = 0;
  }

  get dictionarySize(): number {
    return readU32(this.segment + SegmentField.Entries);
  }

  get dictionary(): Dictionary {
    if (this.decodedDictionary) return this.decodedDictionary;
    const size = this.dictionarySize;
    const entries = this.buffer.freshText().allocate(size * 16);
    kernels.readStrings(this.segment, 0, 0, size, entries);
    return (this.decodedDictionary = { entries, size });
  }

  /** The vector is good only while the segment stays open, and the selection as it is. */
  read(rows: RowSelection): Vector {
    const { segment, buffer } = this;
    const validity = this.hasNulls ? buffer.validity : 0;
    if (validity) kernels.readValidity(segment, rows.start, rows.selection, rows.count, validity);
    // Decoding a large dictionary does not pay for a few rows.
    if (this.encoding === Encoding.Dictionary && (this.decodedDictionary || this.dictionarySize <= rows.count * 16)) {
      kernels.readCodes(segment, rows.start, rows.selection, rows.count, buffer.codes);
      return new CodedVector({ dictionary: this.dictionary, codes: buffer.codes }, validity, rows.count, buffer);
    }
    if (this.isStoredAsVector && rows.selection === 0)
      return flatVector(this.lane, this.valuesFrom(rows.start), validity, this.bound);
    return new StoredVector(this, rows, validity, this.bound, buffer);
  }

  /** Writes the values to `out`, whatever their encoding. */
  decode({ start, selection, count }: RowSelection, out: number): void {
    const { segment, encoding } = this;
    if (this.isStoredAsVector) {
      if (selection) kernels.gather(laneWidth(this.lane), this.valuesFrom(start), selection, count, out);
      else kernels.moveBytes(out, this.valuesFrom(start), count * laneWidth(this.lane));
    } else if (encoding === Encoding.Packed) {
      kernels.readPacked(segment, start, selection, count, this.lane === Lane.Wide ? this.narrow.data : out);
      if (this.lane === Lane.Wide) kernels.widen(this.narrow.data, count, out);
    } else if (encoding === Encoding.Single) {
      kernels.readSingles(segment, start, selection, count, out);
    } else if (encoding === Encoding.Strings) {
      kernels.readStrings(segment, start, selection, count, out);
    } else {
      kernels.readCodes(segment, start, selection, count, this.buffer.codes);
      kernels.readStrings(segment, 0, this.buffer.codes, count, out);
    }
  }

  addUp({ start, selection, count }: RowSelection, state: number): boolean {
    if (selection || this.encoding !== Encoding.Packed || this.isStoredAsVector) return false;
    kernels.addPackedToSum(state, this.segment, start, count);
    return true;
  }

  private get isStoredAsVector(): boolean {
    return readU32(this.segment + SegmentField.Width) === laneWidth(this.lane);
  }

  private valuesFrom(start: number): number {
    return this.segment + SegmentField.Data + start * laneWidth(this.lane);
  }
}
