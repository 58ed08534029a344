// A value as SQL that stores exactly that value in a column of its type.
import type { JsValue, ResultColumn } from '../../index.js';
import { quoteString } from '../../parser/quote.js';
import { visible } from '../../types/display.js';
import { cellText, isNumberColumn } from '../cells.js';

/** A decimal literal of no more characters converts to a double without a second rounding. */
const SAFE_DIGITS = 15;

/**
 * Control characters are spelled out, so that a row keeps to its line and no terminal or editor changes it. NUL stays
 * as it is, since `chr` refuses it.
 */
function textLiteral(text: string): string {
  if (visible(text) === text) return quoteString(text);
  let escape = '\\';
  for (let code = 0xa7; text.includes(escape) || visible(escape) !== escape; code++)
    escape = String.fromCodePoint(code);
  const marks = [...new Set(text)]
    .filter((character) => visible(character) !== character && character !== '\0')
    .map((control) => [control, escape + visible(control).slice(1)] as const);
  const marked = marks.reduce((rest, [control, mark]) => rest.replaceAll(control, mark), text);
  return marks.reduce(
    (sql, [control, mark]) => `replace(${sql}, '${mark}', chr(${control.charCodeAt(0)}))`,
    quoteString(marked),
  );
}

export function sqlLiteral(value: JsValue, column: ResultColumn): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `x'${Buffer.from(value).toString('hex')}'`;
  if (Object.is(value, -0)) return "'-0'";
  const text = cellText(value, column);
  if (typeof value === 'boolean' || (column.type.includes('INT') && isNumberColumn(column))) return text;
  const isPlain = isNumberColumn(column) && Number.isFinite(Number(value)) && text.length <= SAFE_DIGITS;
  return isPlain ? text : textLiteral(text);
}
