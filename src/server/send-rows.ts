// RowDescription and DataRow.
import { defined, PleatError, SqlState } from '../types/errors.js';
import type { Slice } from './cursor.js';
import { binaryForm, cellsOf, textForm } from './values/encode.js';
import { type Field, modifierOf, wireTypeOf } from './values/wire-types.js';
import type { Channel } from './wire/channel.js';
import type { Output } from './wire/output.js';

/** Clients read their number as a signed one of 16 bits. */
const MOST_COLUMNS = 32_767;

/** One format stands for all, and none for text. */
export function isBinary(formats: readonly boolean[], index: number): boolean {
  return formats[formats.length > 1 ? index : 0] ?? false;
}

export function checkFormats(formats: readonly boolean[], { length }: readonly Field[]): void {
  if (length > MOST_COLUMNS)
    throw new PleatError(SqlState.programLimitExceeded, `a result may have ${MOST_COLUMNS} columns`);
  if (formats.length > 1 && formats.length !== length)
    throw new PleatError(SqlState.protocolViolation, `there are ${formats.length} formats for ${length} columns`);
}

export function describeRows(fields: readonly Field[], formats: readonly boolean[], output: Output): void {
  output.begin('T').int16(fields.length);
  for (const [i, { name, type }] of fields.entries()) {
    const { oid, size } = wireTypeOf(type);
    output.string(name).int32(0).int16(0).int32(oid).int16(size).int32(modifierOf(type));
    output.int16(Number(isBinary(formats, i)));
  }
  output.end();
}

/** Gives their number. The rows of a binary COPY are laid out alike, in messages of another `type`. */
export async function sendRows(
  slices: AsyncIterable<Slice>,
  fields: readonly Field[],
  formats: readonly boolean[],
  channel: Channel,
  messageType = 'D',
): Promise<number> {
  const { output } = channel;
  const forms = fields.map(({ type }, i) => (isBinary(formats, i) ? binaryForm(type) : textForm(type)));
  let rows = 0;
  for await (const { chunks, start, end } of slices) {
    const columns = fields.map(({ type }, i) => cellsOf(defined(chunks[i]), type, defined(forms[i])));
    for (let row = start; row < end; row++) {
      output.begin(messageType).int16(columns.length);
      for (const cell of columns) output.value(cell(row));
      output.end();
      if (channel.isFull) await channel.flush();
    }
    rows += end - start;
  }
  return rows;
}
