// Assembles lists, maps and structs from the levels of their leaves, as JSON text.
import { Lane } from '../../kernels/assembly/abi.js';
import { readU32 } from '../../kernels/runtime.js';
import { valueAt, type Vector, type VectorBuffer, type Workspace } from '../../kernels/vector.js';
import { defined } from '../../types/errors.js';
import { formatJson, jsonMember } from '../json-text.js';
import { type ColumnReader, LeafReader } from './leaf-reader.js';
import { check } from './page-values.js';
import type { Page } from './page.js';
import { type Leaf, leavesOf, type Shape } from './schema.js';

/** The entries of one leaf, one at a time. */
class Cursor {
  private readonly reader: LeafReader;
  private values: Vector | undefined;
  private position = 0;
  private count = 0;

  constructor(
    private readonly leaf: Leaf,
    private readonly workspace: Workspace,
  ) {
    this.reader = new LeafReader(leaf, workspace, true);
  }

  open(pages: readonly Page[]): void {
    this.reader.open([pages]);
    this.position = this.count = 0;
  }

  hasEntry(): boolean {
    if (this.position < this.count) return true;
    [this.position, this.count] = [0, Math.min(this.reader.available(), this.workspace.vectorSize)];
    if (this.count > 0) this.values = this.reader.read(this.count);
    return this.count > 0;
  }

  get definition(): number {
    check(this.hasEntry());
    return this.leaf.definition && readU32(this.reader.definitions + 4 * this.position);
  }

  /** 0 at the end, as at the start of a row. */
  get repetition(): number {
    return this.hasEntry() ? readU32(this.reader.repetitions + 4 * this.position) : 0;
  }

  take(): string {
    check(this.hasEntry());
    const { type } = this.leaf.stored;
    return formatJson(valueAt(defined(this.values), type, this.position++), type);
  }
}

type Assemble = () => string;

function assembler(shape: Shape, cursors: ReadonlyMap<Leaf, Cursor>): Assemble {
  const own = leavesOf(shape).map((leaf) => defined(cursors.get(leaf)));
  const first = defined(own[0]);
  if (shape.kind === 'leaf') return () => first.take();
  const parts = shape.parts.map((part) => assembler(part, cursors));
  const [opening, closing] = shape.kind === 'list' ? '[]' : '{}';
  const keys = shape.kind === 'struct' ? shape.names.map((name) => JSON.stringify(name)) : [];
  const entry = (): string => {
    const texts = parts.map((part) => part());
    if (shape.kind === 'map') return jsonMember(texts[0] ?? '', texts[1] ?? '');
    return texts.map((text, i) => (keys[i] ? jsonMember(keys[i], text) : text)).join();
  };
  return () => {
    const depth = first.definition - shape.definition;
    const hasEntries = depth >= (shape.kind === 'struct' ? 0 : 1);
    let text = hasEntries ? entry() : '';
    if (!hasEntries) for (const cursor of own) cursor.take();
    else if (shape.kind !== 'struct') while (first.repetition === shape.repetition) text += `,${entry()}`;
    return depth < 0 ? 'null' : `${opening}${text}${closing}`;
  };
}

export class NestedReader implements ColumnReader {
  private readonly cursors: readonly Cursor[];
  private readonly assemble: Assemble;
  private readonly buffer: VectorBuffer;

  constructor(shape: Shape, workspace: Workspace) {
    const cursors = new Map(leavesOf(shape).map((leaf) => [leaf, new Cursor(leaf, workspace)]));
    this.cursors = [...cursors.values()];
    this.assemble = assembler(shape, cursors);
    this.buffer = workspace.buffer(Lane.Text);
  }

  open(chunks: readonly (readonly Page[])[]): void {
    for (const [i, cursor] of this.cursors.entries()) cursor.open(defined(chunks[i]));
  }

  available(): number {
    return this.cursors[0]?.hasEntry() ? Infinity : 0;
  }

  read(count: number): Vector {
    return this.buffer.fill(count, () => {
      const text = this.assemble();
      return text === 'null' ? null : text;
    });
  }
}
