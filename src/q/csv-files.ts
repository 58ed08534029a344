// Small CSV files that belong together: none appears until all have been written.
import { writeFile } from '../formats/write/write-file.js';
import type { Files, OutputFile } from '../platform/files.js';
import { textChunk } from '../storage/column-chunk.js';
import { quoted } from '../types/errors.js';
import { TEXT } from '../types/sql-type.js';
import { invalid } from './errors.js';

/** The name of a file that is still being written. */
export const DRAFT = /^\.pleat-[\da-f-]+\.tmp$/;

export interface CsvFile {
  readonly path: string;
  readonly heading: readonly string[];
  readonly rows: readonly (readonly (string | number)[])[];
}

/** A draft has a random name, so it tells its folder however the path is spelled. */
async function checkPathsDiffer(files: Files, paths: readonly string[]): Promise<void> {
  const seen = new Set<string>();
  for (const path of paths) {
    const name = path.replace(/^.*[/\\]/s, '');
    const entries = await files.listFolder(path.slice(0, -name.length) || '.');
    const marks = entries.filter((entry) => DRAFT.test(entry.name)).map((draft) => `${draft.name}/${name}`);
    for (const mark of [path, ...marks]) {
      if (seen.has(mark)) throw invalid(`${quoted(path)} is given twice, where the files must differ`);
      seen.add(mark);
    }
  }
}

export async function writeTogether(files: Files, contents: readonly CsvFile[]): Promise<void> {
  const drafts: OutputFile[] = [];
  const replaceFile: Files['replaceFile'] = async (path, gzip) => {
    const draft = await files.replaceFile(path, gzip);
    drafts.push(draft);
    return { ...draft, commit: () => Promise.resolve() };
  };
  try {
    for (const { path, heading, rows } of contents) {
      const columns = heading.map((name) => ({ name, type: TEXT }));
      // eslint-disable-next-line @typescript-eslint/require-await -- writeFile takes only an async iterable
      await writeFile({ path, columns, format: 'csv', options: {} }, { ...files, replaceFile }, async function* (most) {
        for (let start = 0; start < rows.length; start += most)
          yield heading.map((_, i) => textChunk(rows.slice(start, start + most).map((row) => String(row[i]))));
      });
    }
    await checkPathsDiffer(
      files,
      contents.map(({ path }) => path),
    );
    for (const draft of drafts) await draft.commit();
  } catch (error) {
    for (const draft of drafts) await draft.discard();
    throw error;
  }
}
