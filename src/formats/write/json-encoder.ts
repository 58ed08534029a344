// JSON objects, one to a line, from columns that have been cast to text.
import { isPresent } from '../../storage/column-chunk.js';
import { distinctNames } from '../../types/names.js';
import { isNumeric } from '../../types/sql-type.js';
import type { FileOptions } from '../file-options.js';
import type { FileColumn } from '../file-request.js';
import { ByteBuilder, type Encoder, utf8 } from './encoder.js';

const ESCAPES = Array.from({ length: 256 }, (_, byte) => {
  const spelling = JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
  return spelling.length > 1 ? utf8(spelling) : undefined;
});
const [QUOTE, NULL, NINE] = [utf8('"'), utf8('null'), 0x39];

export function jsonEncoder(columns: readonly FileColumn[], { asArray = false }: FileOptions): Encoder {
  const keys = distinctNames(columns.map(({ name }) => name)).map((name, i) =>
    utf8(`${i > 0 ? ',' : '{'}${JSON.stringify(name)}:`),
  );
  const [between, closing] = [utf8(asArray ? ',\n' : ''), utf8(asArray ? '}' : '}\n')];
  const out = new ByteBuilder();
  let isEmpty = true;
  return {
    rows: 8192,
    encode(chunks) {
      const kinds = columns.map(({ type }) => (isNumeric(type) ? 'number' : type.kind));
      for (let row = 0; row < (chunks[0]?.rows ?? 0); row++, isEmpty = false) {
        out.add(isEmpty && asArray ? utf8('[\n') : between);
        for (const [i, chunk] of chunks.entries()) {
          const { data, offsets } = chunk;
          const [start, end] = [offsets?.[row] ?? 0, offsets?.[row + 1] ?? 0];
          out.add(keys[i] ?? NULL);
          if (!isPresent(chunk, row)) out.add(NULL);
          // NaN and the infinities, which end in a letter, are strings.
          else if (kinds[i] === 'boolean' || (kinds[i] === 'number' && (data[end - 1] ?? 0) <= NINE))
            out.add(data, start, end);
          else {
            out.add(QUOTE);
            out.addEscaped(data, start, end, ESCAPES);
            out.add(QUOTE);
          }
        }
        out.add(closing);
      }
      return out.take();
    },
    finish: () => (asArray ? [utf8(isEmpty ? '[]\n' : '\n]\n')] : []),
  };
}
