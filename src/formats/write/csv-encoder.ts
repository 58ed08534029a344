// CSV, from columns that have been cast to text.
import { type ColumnChunk, isPresent, textChunk } from '../../storage/column-chunk.js';
import type { FileOptions } from '../file-options.js';
import type { FileColumn } from '../file-request.js';
import { ByteBuilder, type Encoder, utf8 } from './encoder.js';

/** A spreadsheet may run a cell that starts with one of these. */
const FORMULA_STARTS = new Set(utf8('=+-@\t\r'));
const [SPACE, BYTE_ORDER_MARK] = [0x20, 0xef];

export function csvEncoder(columns: readonly FileColumn[], options: FileOptions): Encoder {
  const {
    delimiter = ',',
    quote = '"',
    escape = quote,
    nullText = '',
    header = true,
    escapesFormulas = false,
  } = options;
  const [separator, mark, absent, lineEnd, guard] = [
    utf8(delimiter),
    utf8(quote),
    utf8(nullText),
    utf8('\n'),
    utf8("'"),
  ];
  const escapes = Array.from({ length: 256 }, (_, byte) =>
    [quote, escape].includes(String.fromCharCode(byte)) ? utf8(escape + String.fromCharCode(byte)) : undefined,
  );
  // With one column, any usual delimiter would be taken for the file's.
  const specials = utf8(`${delimiter}${quote}\r\n${columns.length === 1 ? ',;|\t' : ''}`);
  const isSpecial = Uint8Array.from({ length: 256 }, (_, byte) => Number(specials.includes(byte)));
  const out = new ByteBuilder();

  const needsQuotes = (data: Uint8Array, start: number, end: number): boolean => {
    if (start === end || data[start] === SPACE || data[start] === BYTE_ORDER_MARK) return true;
    for (let i = start; i < end; i++) if (isSpecial[data[i] ?? 0]) return true;
    return end - start === absent.length && absent.every((byte, i) => data[start + i] === byte);
  };
  const addField = ({ data, offsets }: ColumnChunk, row: number, isText: boolean): void => {
    const [start, end] = [offsets?.[row] ?? 0, offsets?.[row + 1] ?? 0];
    const isGuarded = escapesFormulas && isText && start < end && FORMULA_STARTS.has(data[start] ?? 0);
    if (!isGuarded && !needsQuotes(data, start, end)) out.add(data, start, end);
    else {
      out.add(mark);
      if (isGuarded) out.addEscaped(guard, 0, 1, escapes);
      out.addEscaped(data, start, end, escapes);
      out.add(mark);
    }
  };
  const addRows = (chunks: readonly ColumnChunk[], areTexts: readonly boolean[]): void => {
    for (let row = 0; row < (chunks[0]?.rows ?? 0); row++) {
      let column = 0;
      for (const chunk of chunks) {
        if (isPresent(chunk, row)) addField(chunk, row, areTexts[column] ?? true);
        else out.add(absent);
        out.add(++column < chunks.length ? separator : lineEnd);
      }
    }
  };

  if (header)
    addRows(
      columns.map(({ name }) => textChunk([name])),
      [],
    );
  const areTexts = columns.map(({ type }) => type.kind === 'text');
  return {
    rows: 8192,
    encode(chunks) {
      addRows(chunks, areTexts);
      return out.take();
    },
    finish: () => out.take(),
  };
}
