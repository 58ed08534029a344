// The device's view of text: an expression over one text column, evaluated for each entry of a segment's dictionary, or
// for each row where there is none.
import { Unsuitable } from '../../gpu/faults.js';
import type { Image } from '../../gpu/residents.js';
import type { InputData } from '../../gpu/scan/scan-batches.js';
import { checkGroupCount } from '../../gpu/scan/scan-program.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { valueAt, type Vector, type VectorBuffer, type Workspace } from '../../kernels/vector.js';
import type { Column, Expr } from '../../planner/expression.js';
import { SegmentReader } from '../../storage/segment-reader.js';
import { PleatError } from '../../types/errors.js';
import type { Value } from '../../types/value.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import type { Evaluator } from '../expressions/evaluator.js';

export class TextLookUp {
  private readonly evaluate: Evaluator;
  private readonly reader: SegmentReader;
  private readonly entries: VectorBuffer;
  private readonly words: Map<Value, number>;

  /** `values` lists what each word stands for, and grows. */
  constructor(
    private readonly column: Column,
    private readonly expr: Expr,
    private readonly workspace: Workspace,
    private readonly values: Value[] = [null, false, true],
  ) {
    this.evaluate = new ExpressionCompiler(workspace).exact(expr);
    this.reader = new SegmentReader(workspace, Lane.Text);
    this.entries = workspace.buffer(Lane.Text);
    this.words = new Map(values.map((value, word) => [value, word]));
  }

  *dataOf(segment: number, rows: number, image: Image | undefined): Generator<undefined, InputData> {
    const { reader, entries, workspace } = this;
    reader.open(segment);
    const size = image ? reader.dictionarySize : rows;
    const words = new Uint16Array(size + 1);
    for (let start = 0; start < size; start += workspace.vectorSize) {
      const count = Math.min(workspace.vectorSize, size - start);
      if (image) kernels.readStrings(segment, start, 0, count, entries.data);
      this.fill(
        words.subarray(start, start + count),
        image ? entries.vector(0) : reader.read({ start, selection: 0, count }),
      );
      yield;
    }
    if (!image) return { words };
    if (image.segment.hasNulls)
      this.fill(
        words.subarray(size),
        entries.fill(1, () => null),
      );
    return { image, table: words };
  }

  private fill(target: Uint16Array, texts: Vector): void {
    const { words, values, expr } = this;
    const results = this.resultsOf(texts, target.length);
    for (let row = 0; row < target.length; row++) {
      const value = valueAt(results, expr.type, row);
      let word = words.get(value);
      if (word === undefined) words.set(value, (word = values.push(value) - 1));
      target[row] = word;
    }
    checkGroupCount(values.length);
  }

  /** The failing text may be in no row that the query reaches, so only the CPU can tell whether it is an error. */
  private resultsOf(texts: Vector, count: number): Vector {
    try {
      return this.evaluate({ count, columns: new Map([[this.column.id, texts]]) });
    } catch (error) {
      if (error instanceof PleatError) throw new Unsuitable('an expression fails for some text in the table');
      throw error;
    }
  }
}
