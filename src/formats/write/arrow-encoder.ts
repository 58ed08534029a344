import { AsyncByteQueue, RecordBatchFileWriter, RecordBatchStreamWriter } from 'apache-arrow';
import { batchOf, schemaOf } from '../arrow/make-table.js';
import type { FileOptions } from '../file-options.js';
import type { FileColumn } from '../file-request.js';
import type { Encoder } from './encoder.js';

/** The library's own queue would keep the whole file. */
class Collector extends AsyncByteQueue {
  readonly parts: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.parts.push(bytes);
  }
}

export function arrowEncoder(columns: readonly FileColumn[], { asStream = false }: FileOptions): Encoder {
  const [schema, sink] = [schemaOf(columns), new Collector()];
  const writer = (asStream ? new RecordBatchStreamWriter() : new RecordBatchFileWriter()).reset(sink, schema);
  return {
    rows: 65_536,
    encode(chunks) {
      writer.write(batchOf(schema, columns, chunks));
      return sink.parts.splice(0);
    },
    finish() {
      writer.finish();
      return sink.parts.splice(0);
    },
  };
}
