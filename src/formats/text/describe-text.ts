// Describes CSV or JSON files as one table.
import { defined } from '../../types/errors.js';
import { type SqlType, TEXT } from '../../types/sql-type.js';
import type { CsvDialect } from './csv-chunks.js';
import { type SniffedCsv, sniffCsv } from './csv-sniffer.js';
import type { DescribedFile, FileColumn, Inspection, TableRequest } from '../file-request.js';
import type { JsonLayout } from './json-records.js';
import { type SniffedJson, sniffJson } from './json-sniffer.js';
import { matchColumns } from '../match-columns.js';
import { commonTypeOf, resolveDoubts, spellingFor } from './settle-readings.js';
import type { Spelling } from './spellings.js';
import { type TextFacts, TextSampler } from './text-sample.js';

export interface TextColumn extends FileColumn {
  readonly spelling: Spelling;
  /** The sample had no value to tell its type by. */
  readonly isUnseen: boolean;
}

export interface CsvFile extends DescribedFile<'csv', TextColumn>, TextFacts {
  readonly dialect: CsvDialect;
  /** One more than there are columns, if each line ends with a delimiter. */
  readonly fieldCount: number;
}

export interface JsonFile extends DescribedFile<'json', TextColumn>, TextFacts {
  readonly layout: JsonLayout;
  /** That of each column. */
  readonly keys: readonly string[];
}

export type TextFile = CsvFile | JsonFile;

export async function describeText(
  request: TableRequest,
  paths: readonly string[],
  inspection: Inspection,
): Promise<{ columns: readonly FileColumn[]; parts: { file: TextFile; positions: readonly number[] }[] }> {
  const sniff = request.format === 'csv' ? sniffCsv : sniffJson;
  const sniffed: (SniffedCsv | SniffedJson)[] = [];
  for (const path of paths)
    sniffed.push(
      await TextSampler.run<SniffedCsv | SniffedJson>(path, request.options, inspection, (sampler) =>
        sniff(request, sampler),
      ),
    );
  const { names, positions } = matchColumns(request, sniffed);
  resolveDoubts(sniffed);
  const typeOf = (column: number): SqlType =>
    commonTypeOf(sniffed.flatMap(({ guesses }, i) => guesses[positions[i]?.[column] ?? -1] ?? []));
  const columns = request.columns ?? names.map((name, i) => ({ name, type: typeOf(i) }));
  const parts = sniffed.map(({ guesses, names: ownNames, ...facts }, i) => {
    const places = defined(positions[i]);
    const targets = new Map(places.map((position, column) => [position, defined(columns[column])]));
    const own = guesses.map((guess, position) => {
      const column = targets.get(position) ?? { name: defined(ownNames[position]), type: TEXT };
      const isUnseen = guess.isEmpty && !facts.isSettled && !request.columns && !request.options.allText;
      return { ...column, spelling: spellingFor(guess, column.type), isUnseen };
    });
    return { file: { ...facts, columns: own }, positions: places };
  });
  return { columns, parts };
}
