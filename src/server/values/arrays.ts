import { PleatError, quoted, SqlState } from '../../types/errors.js';

const ELEMENT = /\s*(?:"([^"\\]*(?:\\.[^"\\]*)*)"\s*|([^\s"{},][^"{},]*))(?:,|\}\s*$)/gsy;

/** The elements of a flat array in PostgreSQL's text form, such as `{1,NULL,"a b"}`. */
export function parseArray(text: string): (string | null)[] {
  const inside = text.trim().slice(1);
  const matches = [...inside.matchAll(ELEMENT)];
  const length = matches.reduce((sum, [whole]) => sum + whole.length, 0);
  const isWhole = inside.trim() === '}' || (length === inside.length && inside.endsWith('}'));
  if (!text.trimStart().startsWith('{') || !isWhole)
    throw new PleatError(SqlState.invalidTextRepresentation, `${quoted(text)} is not an array of one dimension`);
  return matches.map(([, inQuotes, bare = '']) =>
    /^null\s*$/i.test(bare) ? null : (inQuotes ?? bare.trimEnd()).replace(/\\(.)/gs, '$1'),
  );
}
