import type { SqlType } from '../types/sql-type.js';
import type { Value } from '../types/value.js';
import type { Arena } from './arena.js';
import { Lane } from './assembly/abi.js';
import { laneWidth, readValue, writeValue } from './lanes.js';
import { heap, kernels } from './runtime.js';

/** The distinct strings of one segment, as views. */
export interface Dictionary {
  readonly entries: number;
  readonly size: number;
}

/**
 * The addresses of a run of values. It is good until its producer makes the next one. The slot of a
 * NULL holds some well-formed value.
 */
export interface Vector {
  readonly lane: Lane;
  readonly data: number;
  /** A byte for each row, 0 for NULL; or the address 0 if no row is NULL. */
  readonly validity: number;
  /** No integer is further from zero. It spares the overflow checks. */
  readonly bound: number;
  /** The same values as 32-bit codes into a dictionary. */
  readonly coded?: { readonly dictionary: Dictionary; readonly codes: number };
}

/** A class, because V8 gives an object literal a new shape whenever a field first holds a larger number. */
class FlatVector implements Vector {
  constructor(
    readonly lane: Lane,
    readonly data: number,
    readonly validity: number,
    readonly bound: number,
  ) {}
}

export function flatVector(lane: Lane, data: number, validity: number, bound = Infinity): Vector {
  return new FlatVector(lane, data, validity, bound);
}

/** Text that is decoded only if some operator needs more than its codes. */
export class CodedVector implements Vector {
  readonly lane = Lane.Text;
  readonly bound = Infinity;
  private decoded = false;

  constructor(
    readonly coded: NonNullable<Vector['coded']>,
    readonly validity: number,
    private readonly count: number,
    private readonly buffer: VectorBuffer,
  ) {}

  get data(): number {
    if (!this.decoded)
      kernels.gather(16, this.coded.dictionary.entries, this.coded.codes, this.count, this.buffer.data);
    this.decoded = true;
    return this.buffer.data;
  }
}

/** Which rows of a segment to read: `count` from `start`, or those that `selection` lists from there. */
export interface RowSelection {
  readonly start: number;
  readonly selection: number;
  readonly count: number;
}

interface Decoder {
  decode(rows: RowSelection, out: number): void;
  /** Adds the values to an exact sum as they are stored, if it can. None is NULL, and their own sum fits 64 bits. */
  addUp(rows: RowSelection, state: number): boolean;
}

/** Values that stay in their segment until some operator needs them, so that rows dropped meanwhile are never decoded. */
export class StoredVector implements Vector {
  readonly lane: Lane;
  isDecoded = false;

  constructor(
    readonly decoder: Decoder,
    readonly rows: RowSelection,
    readonly validity: number,
    readonly bound: number,
    private readonly buffer: VectorBuffer,
  ) {
    this.lane = buffer.lane;
  }

  get data(): number {
    if (!this.isDecoded) this.decoder.decode(this.rows, this.buffer.data);
    this.isDecoded = true;
    return this.buffer.data;
  }
}

export function isNullAt(vector: Vector, row: number): boolean {
  return vector.validity !== 0 && heap.u8[vector.validity + row] === 0;
}

export function valueAt(vector: Vector, type: SqlType, row: number): Value {
  return isNullAt(vector, row) ? null : readValue(type, vector.lane, vector.data + row * laneWidth(vector.lane));
}

/** Memory for the vectors of one thread. */
export class Workspace {
  /** SIMD loops write whole registers, past the last row. */
  private readonly slots: number;

  constructor(
    readonly arena: Arena,
    readonly vectorSize: number,
  ) {
    this.slots = ((vectorSize + 15) & ~15) + 16;
  }

  values(width: number): number {
    return this.arena.allocate(this.slots * width);
  }

  /** Room for a byte for each row. */
  mask(): number {
    return this.values(1);
  }

  /** Room for a row number or an address for each row. */
  list(): number {
    return this.values(4);
  }

  buffer(lane: Lane): VectorBuffer {
    return new VectorBuffer(this, lane);
  }

  /** A workspace whose arena can be reset on its own. */
  child(): Workspace {
    return new Workspace(this.arena.child(), this.vectorSize);
  }
}

/** The memory that one producer fills again and again. Its parts are allocated on first use. */
export class VectorBuffer {
  private dataAddress = 0;
  private validityAddress = 0;
  private codesAddress = 0;
  private textArena: Arena | undefined;

  constructor(
    private readonly workspace: Workspace,
    readonly lane: Lane,
  ) {}

  get data(): number {
    return (this.dataAddress ||= this.workspace.values(laneWidth(this.lane)));
  }

  get validity(): number {
    return (this.validityAddress ||= this.workspace.mask());
  }

  get codes(): number {
    return (this.codesAddress ||= this.workspace.list());
  }

  /** An empty arena for the text of the next vector. */
  freshText(): Arena {
    this.textArena?.reset();
    return (this.textArena ??= this.workspace.arena.child());
  }

  vector(validity: number, bound?: number): Vector {
    return flatVector(this.lane, this.data, validity, bound);
  }

  /** A validity that the caller may change: a copy of `validity`, or all valid. */
  ownValidity(validity: number, count: number): number {
    if (validity === 0) kernels.fillBytes(this.validity, 1, count);
    else if (validity !== this.validity) kernels.moveBytes(this.validity, validity, count);
    return this.validity;
  }

  /** The validity of a result that is NULL wherever one of `inputs` is. */
  jointValidity(inputs: readonly Vector[], count: number): number {
    let joint = 0;
    for (const { validity } of inputs) {
      if (validity === 0) continue;
      if (joint !== 0) kernels.maskAnd(joint, validity, count, this.validity);
      joint = joint === 0 ? validity : this.validity;
    }
    return joint;
  }

  /** The selected rows of `source`. */
  gather(source: Vector, selection: number, count: number): Vector {
    const validity = source.validity && this.validity;
    if (validity) kernels.gather(1, source.validity, selection, count, validity);
    if (source.coded) {
      kernels.gather(4, source.coded.codes, selection, count, this.codes);
      return new CodedVector({ dictionary: source.coded.dictionary, codes: this.codes }, validity, count, this);
    }
    if (source instanceof StoredVector && !source.isDecoded) {
      const { decoder, rows, bound } = source;
      if (rows.selection) kernels.gather(4, rows.selection, selection, count, this.codes);
      else kernels.moveBytes(this.codes, selection, count * 4);
      return new StoredVector(decoder, { start: rows.start, selection: this.codes, count }, validity, bound, this);
    }
    kernels.gather(laneWidth(source.lane), source.data, selection, count, this.data);
    return flatVector(source.lane, this.data, validity, source.bound);
  }

  /** A vector of the values that `valueOf` gives for each row. */
  fill(count: number, valueOf: (row: number) => Value): Vector {
    const { data, lane } = this;
    const width = laneWidth(lane);
    const arena = lane === Lane.Text ? this.freshText() : this.workspace.arena;
    let validity = 0;
    for (let row = 0; row < count; row++) {
      const value = valueOf(row);
      writeValue(value, lane, data + row * width, arena);
      if (value !== null) continue;
      validity ||= this.ownValidity(0, count);
      heap.u8[validity + row] = 0;
    }
    return this.vector(validity);
  }
}
