import { PleatError, quoted, SqlState } from '../../types/errors.js';
import { MOST_ELEMENTS } from '../limits.js';

const ELEMENT = /\s*(?:"([^"\\]*(?:\\.[^"\\]*)*)"\s*|([^\s"{},][^"{},]*))(?:,|\}\s*$)/gsy;

export function checkElements(count: number): void {
  if (count > MOST_ELEMENTS)
    throw new PleatError(
      SqlState.programLimitExceeded,
      `arrays may have ${MOST_ELEMENTS} elements; join with a table instead`,
    );
}

/** The elements of a flat array in PostgreSQL's text form, such as `{1,NULL,"a b"}`. */
export function parseArray(text: string): (string | null)[] {
  const inside = text.trim().slice(1);
  const matches = [];
  for (const match of inside.matchAll(ELEMENT)) checkElements(matches.push(match));
  const length = matches.reduce((sum, [whole]) => sum + whole.length, 0);
  const isWhole = inside.trim() === '}' || (length === inside.length && inside.endsWith('}'));
  if (!text.trimStart().startsWith('{') || !isWhole)
    throw new PleatError(SqlState.invalidTextRepresentation, `${quoted(text)} is not an array of one dimension`);
  return matches.map(([, inQuotes, bare = '']) =>
    /^null\s*$/i.test(bare) ? null : (inQuotes ?? bare.trimEnd()).replace(/\\(.)/gs, '$1'),
  );
}
