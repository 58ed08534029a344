// Finds the layout of a JSON file, its keys, and how their values could be read.
import { JsonKind } from '../../kernels/assembly/format-abi.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { distinctNames, foldName } from '../../types/names.js';
import { isNumeric, type SqlType } from '../../types/sql-type.js';
import type { TableRequest } from '../file-request.js';
import { jsonCutter, type JsonLayout, JsonRecords } from './json-records.js';
import type { NamedColumns } from '../match-columns.js';
import type { GuessedFile } from './settle-readings.js';
import { type Sample, skipsBadRows, type TextSampler } from './text-sample.js';
import { TypeGuess } from './type-guess.js';

export interface SniffedJson extends Sample, GuessedFile, NamedColumns {
  readonly format: 'json';
  readonly layout: JsonLayout;
  readonly keys: readonly string[];
}

const OPEN_BRACKET = '['.charCodeAt(0);

/** Whether a detected type can come from values of these kinds. A string never becomes a number. */
export function holdsKinds(type: SqlType, kinds: JsonKind): boolean {
  const own = type.kind === 'boolean' ? JsonKind.Boolean : isNumeric(type) ? JsonKind.Number : JsonKind.String;
  return type.kind === 'text' || (kinds & ~own) === 0;
}

async function detectLayout(sampler: TextSampler, byLine: boolean): Promise<{ layout: JsonLayout; start: number }> {
  // Any text will do, up to a whole character.
  const chunk = await sampler.head(
    (start, end) => start + heap.u8.subarray(start, end).findLastIndex((byte) => byte < 128) + 1,
  );
  if (!chunk) return { layout: 'values', start: 0 };
  const contentAfter = (from: number): number => heap.u8.subarray(from, chunk.end).findIndex((byte) => byte > 32);
  const start = Math.max(contentAfter(chunk.start), 0);
  const firstEnd = kernels.jsonValueEnd(chunk.start + start, chunk.end) >>> 0;
  const isFollowed = firstEnd !== 0 && contentAfter(firstEnd) >= 0;
  if (heap.u8[chunk.start + start] === OPEN_BRACKET && !isFollowed) return { layout: 'array', start };
  const spansLines = firstEnd !== 0 && kernels.countLineEnds(chunk.start + start, firstEnd) > 0;
  return { layout: byLine && !spansLines ? 'lines' : 'values', start: 0 };
}

export async function sniffJson(request: TableRequest, sampler: TextSampler): Promise<SniffedJson> {
  const { path, workspace, onBadRow } = sampler;
  const { layout, start } = await detectLayout(sampler, skipsBadRows(request.options));
  const keys: string[] = [];
  const guesses: TypeGuess[] = [];
  const onNewKey = (key: string): boolean => {
    keys.push(key);
    guesses.push(new TypeGuess(request, request.columns?.find(({ name }) => foldName(name) === foldName(key))?.type));
    return true;
  };
  const records = new JsonRecords(workspace, { path, layout, keys: [] }, [], { onBadRow, onNewKey });
  const file = { path, guesses };
  const sample = await sampler.sample(jsonCutter(workspace.arena, layout), start, records, file, () => {
    for (const [i, guess] of guesses.entries()) {
      const kinds = records.kindsOf(i);
      guess.keepTypes((type) => holdsKinds(type, kinds));
      if (guess.readings.length === 0) guess.isEmpty = false;
    }
  });
  const names = distinctNames(keys.map((key, i) => key || `column${i}`));
  return { ...sample, ...file, format: 'json', layout, keys, names };
}
