// Loads the wanted columns of the wanted row groups, a group for each thread at a time.
import { readingFrom } from '../../formats/file-errors.js';
import type { ParquetFile, ParquetGroup } from '../../formats/parquet/footer.js';
import { loadChunk } from '../../formats/parquet/load-chunk.js';
import { leavesOf } from '../../formats/parquet/schema.js';
import type { Arena } from '../../kernels/arena.js';
import { sumOf } from '../../types/arrays.js';
import { defined } from '../../types/errors.js';
import type { FileRead } from './file-read.js';
import type { LoadedGroup, ParquetScanSpec } from './parquet-scan.js';
import { groupsToRead } from './prune-groups.js';
import { readingAhead, waveBytes } from './reading-ahead.js';

export async function* parquetWaves(file: ParquetFile, read: FileRead): AsyncGenerator<ParquetScanSpec> {
  const { path } = file;
  const { platform, settings } = read.resources;
  const columns = read.columns.map(({ column, index }) => ({ ...defined(file.columns[index]), id: column.id }));
  const leaves = columns.flatMap(({ shape }) => leavesOf(shape));
  const wanted = groupsToRead(file, read.columns, read.conditions, read.arena);
  read.countGroups(wanted.length, file.groups.length);
  const handle = await platform.openSeekable(path);
  const load = async ({ rows, chunks }: ParquetGroup, arena: Arena): Promise<LoadedGroup> => {
    const loaded = [];
    for (const { name, shape } of columns) {
      const pages = [];
      for (const { index } of leavesOf(shape))
        pages.push(
          await loadChunk(handle, chunks[index], arena).catch((error: unknown) => {
            throw readingFrom(path, error, name);
          }),
        );
      loaded.push(pages);
    }
    return { rows, chunks: loaded };
  };
  let next = 0;
  const loadWave = async (arena: Arena): Promise<LoadedGroup[]> => {
    const groups = [];
    for (let bytes = 0, group; (group = wanted[next]); next++) {
      const { chunks } = group;
      bytes += sumOf(leaves, ({ index }) => Number(chunks[index]?.total_uncompressed_size ?? 0));
      const leavesThreadsIdle = groups.length % settings.threads > 0;
      if (groups.length > 0 && bytes > (leavesThreadsIdle ? settings.memory_limit / 4 : waveBytes(settings))) break;
      groups.push(await load(group, arena));
    }
    return groups;
  };
  try {
    for await (const groups of readingAhead(loadWave, read.arena))
      yield {
        kind: 'parquet',
        node: read.node,
        path,
        columns,
        groups,
        morsels: groups.length,
        rows: file.estimatedRows,
        ownRows: sumOf(groups, ({ rows }) => rows),
      };
  } finally {
    await handle.close();
  }
}
