// The rows of a client's COPY data, which arrives in pieces that end anywhere. Here each character of a string stands for a byte.
import { PleatError, SqlState } from '../../types/errors.js';
import { formatSize } from '../../types/settings.js';
import { escapedByte } from '../dialect/tokens.js';
import { LARGEST_COPIED_ROW } from '../limits.js';
import { anyOf, BINARY_HEADER } from './copy-out.js';
import type { CopyFormat } from './read-copy.js';

export type Fields = (string | null)[];

/** Without fields, it marks the end of the data. */
interface Found {
  readonly fields?: Fields;
  readonly end: number;
}

/** Undefined if the row is not whole yet. */
type Reader = (data: string, start: number) => Found | undefined;

const END_MARK = /\\\.[\r\n]/y;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const SIGNATURE_BYTES = 11;

export function badData(message: string): PleatError {
  return new PleatError(SqlState.badCopyFileFormat, message);
}

/** The row whose line ends at `at`, with LF, CRLF or CR. */
function lineUpTo(data: string, at: number, fields: Fields): Found | undefined {
  if (data[at] === '\r' && at + 1 === data.length) return undefined;
  return { fields, end: at + (data.startsWith('\r\n', at) ? 2 : 1) };
}

function textReader(delimiter: string, nullText: string): Reader {
  const unescaped = (field: string): string | null =>
    field === nullText
      ? null
      : field.replace(/\\([0-7]{1,3}|x[\da-fA-F]{1,2}|.)/gs, (_, code: string) => escapedByte(code));
  const marks = anyOf(`${delimiter}\\\r\n`, 'g');
  return (data, start) => {
    const fields: Fields = [];
    let [from, isPlain] = [(marks.lastIndex = start), true];
    while (marks.test(data)) {
      const end = marks.lastIndex - 1;
      if (data[end] === '\\') {
        [isPlain, marks.lastIndex] = [false, end + 2];
        continue;
      }
      const field = data.slice(from, end);
      fields.push(isPlain && field !== nullText ? field : unescaped(field));
      if (data[end] !== delimiter) return lineUpTo(data, end, fields);
      [from, isPlain] = [end + 1, true];
    }
    return undefined;
  };
}

/** As in PostgreSQL, quotes may begin anywhere in a field, and a field that has any is never NULL. */
function csvReader({ delimiter, quote, escape }: CopyFormat, nullText: string): Reader {
  const [outside, inside] = [anyOf(`${delimiter}${quote}\r\n`, 'g'), anyOf(quote + escape, 'g')];
  return (data, start) => {
    const fields: Fields = [];
    let [from, field, isQuoted, hadQuotes] = [start, '', false, false];
    for (;;) {
      const marks = isQuoted ? inside : outside;
      marks.lastIndex = from;
      if (!marks.test(data)) return undefined;
      const at = marks.lastIndex - 1;
      const [mark, next] = [data.charAt(at), data.charAt(at + 1)];
      field += data.slice(from, at);
      from = at + 1;
      if (isQuoted && mark === escape && (next === quote || next === escape)) [field, from] = [field + next, at + 2];
      else if (mark === quote) [isQuoted, hadQuotes] = [!isQuoted, true];
      else if (isQuoted) field += mark;
      else {
        fields.push(field === nullText && !hadQuotes ? null : field);
        if (mark !== delimiter) return lineUpTo(data, at, fields);
        [field, hadQuotes] = ['', false];
      }
    }
  };
}

/** Signed, with the highest byte first. */
function numberAt(data: string, start: number, bytes: 2 | 4): number {
  let number = (data.charCodeAt(start) << 24) >> 24;
  for (let i = 1; i < bytes; i++) number = (number << 8) | data.charCodeAt(start + i);
  return number;
}

const readBinary: Reader = (data, start) => {
  let end = start + 2;
  if (end > data.length) return undefined;
  const count = numberAt(data, start, 2);
  if (count === -1) return { end };
  const fields: Fields = [];
  while (fields.length < count) {
    if ((end += 4) > data.length) return undefined;
    const length = numberAt(data, end - 4, 4);
    if (length < -1) throw badData(`a field has the length ${length}`);
    fields.push(length < 0 ? null : data.slice(end, (end += length)));
  }
  return end > data.length ? undefined : { fields, end };
};

const readBinaryHeader: Reader = (data) => {
  if (data.length < BINARY_HEADER.length) return undefined;
  const extension = numberAt(data, SIGNATURE_BYTES + 4, 4);
  const isKnown = data.startsWith(BINARY_HEADER.toString('latin1', 0, SIGNATURE_BYTES + 2)) && extension >= 0;
  if (!isKnown) throw badData("the data does not begin as PostgreSQL's binary format does");
  const end = BINARY_HEADER.length + extension;
  return end > data.length ? undefined : { fields: [], end };
};

export class Records {
  private readonly read: Reader;
  private readHeader: Reader | undefined;
  private data = '';
  /** An unfinished row is read again only when it has doubled, so that a long one takes linear time. */
  private awaited = 0;
  private isOver = false;
  private hasBegun = false;

  constructor(private readonly format: CopyFormat) {
    const nullText = Buffer.from(format.nullText).toString('latin1');
    const readLine = format.kind === 'csv' ? csvReader(format, nullText) : textReader(format.delimiter, nullText);
    const readUnlessEnd: Reader = (data, start) => {
      END_MARK.lastIndex = start;
      return END_MARK.test(data) ? { end: END_MARK.lastIndex } : readLine(data, start);
    };
    this.read = format.kind === 'binary' ? readBinary : readUnlessEnd;
    this.readHeader = format.kind === 'binary' ? readBinaryHeader : format.header ? this.read : undefined;
  }

  /** The rows that a piece completes. */
  *add(piece: Buffer): Generator<Fields> {
    if (!this.isOver) this.data += piece.toString('latin1');
    if (this.data.length >= this.awaited) yield* this.drain();
  }

  *finish(): Generator<Fields> {
    yield* this.drain();
    if (this.data !== '' && this.format.kind !== 'binary') {
      this.data += '\n';
      yield* this.drain();
    }
    if (this.data !== '') throw badData('the data ends in the middle of a row');
  }

  private *drain(): Generator<Fields> {
    let start = !this.hasBegun && this.data.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0;
    for (let found; !this.isOver && (found = (this.readHeader ?? this.read)(this.data, start)); start = found.end) {
      this.isOver = !found.fields;
      if (found.fields && !this.readHeader) yield found.fields;
      this.readHeader = undefined;
    }
    this.hasBegun ||= start > 0;
    this.data = this.isOver ? '' : this.data.slice(start);
    this.awaited = Math.min(2 * this.data.length, LARGEST_COPIED_ROW + 1);
    if (this.data.length > LARGEST_COPIED_ROW)
      throw new PleatError(SqlState.programLimitExceeded, `a row is longer than ${formatSize(LARGEST_COPIED_ROW)}`);
  }
}
