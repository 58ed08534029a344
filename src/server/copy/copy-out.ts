// COPY TO STDOUT: a message for each row.
import { defined } from '../../types/errors.js';
import type { Client } from '../client.js';
import type { Cursor } from '../cursor.js';
import { checkFormats, sendRows } from '../send-rows.js';
import { cellsOf, textForm } from '../values/encode.js';
import type { Output } from '../wire/output.js';
import type { CopyFormat } from './read-copy.js';

/** With no flags and no extension. */
export const BINARY_HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const LETTERS: Readonly<Record<string, string>> = { '\b': 'b', '\f': 'f', '\n': 'n', '\r': 'r', '\t': 't', '\v': 'v' };

export function anyOf(characters: string, flags = ''): RegExp {
  const codes = Array.from(characters, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return new RegExp(`[${codes.join('')}]`, flags);
}

function escaper(
  { kind, delimiter, quote, escape, nullText, quotesAll }: CopyFormat,
  columns: number,
): (text: string) => string {
  if (kind === 'text') {
    const special = anyOf(`\\${delimiter}${Object.keys(LETTERS).join('')}`, 'g');
    return (text) => text.replace(special, (character) => `\\${LETTERS[character] ?? character}`);
  }
  const [needsQuotes, needsEscape] = [anyOf(`${delimiter}${quote}\r\n`), anyOf(quote + escape, 'g')];
  return (text) =>
    quotesAll || text === nullText || (text === '\\.' && columns === 1) || needsQuotes.test(text)
      ? quote + text.replace(needsEscape, (character) => escape + character) + quote
      : text;
}

/** CopyInResponse or CopyOutResponse. */
export function announceCopy(type: 'G' | 'H', { kind }: CopyFormat, columns: number, output: Output): void {
  const code = Number(kind === 'binary');
  output.begin(type).letter(String.fromCharCode(code)).int16(columns);
  for (let i = 0; i < columns; i++) output.int16(code);
  output.end();
}

/** Gives the number of rows. */
export async function copyOut(cursor: Cursor, format: CopyFormat, { channel, signal }: Client): Promise<number> {
  const { output } = channel;
  const { fields } = await cursor.opening(signal);
  checkFormats([], fields);
  announceCopy('H', format, fields.length, output);
  let rows = 0;
  if (format.kind === 'binary') {
    output.begin('d').bytes(BINARY_HEADER).end();
    rows = await sendRows(cursor.take(Infinity, signal), fields, [true], channel, 'd');
    output.begin('d').int16(-1).end();
  } else {
    const escaped = escaper(format, fields.length);
    const sendLine = (cells: readonly (string | null)[]): void => {
      const line = cells.map((cell) => (cell === null ? format.nullText : escaped(cell))).join(format.delimiter);
      output.begin('d').bytes(line).letter('\n').end();
    };
    if (format.header) sendLine(fields.map(({ name }) => name));
    for await (const { chunks, start, end } of cursor.take(Infinity, signal)) {
      const columns = fields.map(({ type }, i) => cellsOf(defined(chunks[i]), type, textForm(type)));
      for (let row = start; row < end; row++, rows++) {
        sendLine(columns.map((cell) => cell(row)));
        if (channel.isFull) await channel.flush();
      }
    }
  }
  output.begin('c').end();
  return rows;
}
