// Makes commits last. Nothing that the header or the log refers to is ever overwritten: new blocks go to free space and are
// synced, and then one write makes them count. That is a record in the log or, as a checkpoint, a new header.
import type { DatabaseHandle } from '../../platform/storage.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import { foldName } from '../../types/names.js';
import { type BufferPool, Pins } from '../buffer-pool.js';
import { Catalog, type CatalogEntry } from '../catalog.js';
import { blocksOf } from '../table.js';
import { type Extent, Extents, type Span } from './extents.js';
import { changedByOthers, damaged } from './faults.js';
import { encodeHeader, FIRST_HEADER, type Header, HEADERS_BYTES, readHeaders, SLOT_BYTES } from './header.js';
import { Log } from './log.js';
import { applyChange, type Commit, extentsOf, loadView, type StoredEntry, storeView } from './stored-catalog.js';
import { TableStore } from './table-store.js';

type Steps<Result> = Generator<undefined, Result>;

/** Takes the steps of long work, and lets events through between them. */
export type Pace = <T>(steps: Steps<T>) => Promise<T>;

/** The log doubles each time that it fills up. */
const FIRST_LOG_BYTES = 2 ** 15;
const LARGEST_LOG_BYTES = 2 ** 20;
/** Only a checkpoint frees space, so one is due when about this much may be waiting for it. */
const MOST_GARBAGE_BYTES = 2 ** 22;

/** An entry's own extent, and then those of its blocks. */
type Saved = readonly [Extent, ...Extent[]];

/** The bytes of the blocks that only `before` has. */
function droppedBytes(before: CatalogEntry | undefined, after: CatalogEntry | undefined): number {
  if (before?.kind !== 'table') return 0;
  const kept = new Set(after?.kind === 'table' ? after.rowGroups.map(({ segments }) => segments) : []);
  const gone = before.rowGroups.filter(({ open, segments }) => !open && !kept.has(segments));
  return blocksOf(gone).reduce((sum, { bytes }) => sum + bytes, 0);
}

export class DatabaseFile {
  private header = FIRST_HEADER;
  private log: Log;
  private readonly extents: Extents;
  private readonly tables: TableStore;
  /** The entries of the last checkpoint that are still as they were. */
  private saved = new WeakMap<CatalogEntry, Saved>();
  /** All that the header and the log refer to. */
  private needed: Span[] = [];
  private mayHaveFreeSpace = true;
  private garbage = 0;
  /** Set once it is unknown what the disk holds. */
  private failure: PleatError | undefined;

  constructor(
    readonly path: string,
    private readonly handle: DatabaseHandle,
    private readonly pool: BufferPool,
  ) {
    this.log = new Log(handle, this.header);
    this.extents = new Extents(handle, (problem) =>
      this.hasChanged() ? changedByOthers(path, 'run the statement again') : damaged(path, problem),
    );
    this.tables = new TableStore(this.extents);
    pool.onFree((block) => (this.mayHaveFreeSpace ||= this.tables.extentOf(block) !== undefined));
  }

  /** Whether another process has committed since the last `load`. */
  hasChanged(): boolean {
    const { generation, salt } = readHeaders(this.handle, this.path).header;
    return generation !== this.header.generation || salt !== this.header.salt || this.log.hasGrown();
  }

  /** Reads the catalog and the log. Of the data, it reads only open groups to which the log adds rows. */
  load(): Catalog {
    const { handle, path, extents } = this;
    const { header } = readHeaders(handle, path);
    [this.header, this.log] = [header, new Log(handle, header)];
    const commits = this.log.replay() as Commit[] | undefined;
    if (!commits) throw this.hasChanged() ? changedByOthers(path, 'try again') : damaged(path, 'its log has a gap');
    const entries = new Map<string, { stored: StoredEntry; extent?: Extent }>();
    const root = header.root ? (extents.readJson(header.root) as Extent[]) : [];
    const needed: Span[][] = [[[0, HEADERS_BYTES], header.log, header.root ?? [0, 0]], root];
    for (const extent of root) {
      const stored = extents.readJson(extent) as StoredEntry;
      entries.set(foldName(stored.name), { stored, extent });
      needed.push(extentsOf(stored));
    }
    for (const { dropped, changed } of commits) {
      for (const name of dropped) entries.delete(foldName(name));
      for (const change of changed) {
        const before = entries.get(foldName(change.name))?.stored;
        const stored =
          change.kind === 'view' ? change : applyChange(change, before?.kind === 'table' ? before : undefined);
        entries.set(foldName(change.name), { stored });
        needed.push(extentsOf(change));
      }
    }
    this.needed = needed.flat();
    const size = handle.size();
    if (this.needed.some(([position, bytes]) => position + bytes > size))
      throw this.hasChanged() ? changedByOthers(path, 'try again') : damaged(path, 'it has been cut short');
    return this.materialize(entries);
  }

  /**
   * Before the first write. A killed process may have left its last commit unsynced, and one header behind, whose space is
   * about to be reused.
   */
  async repair(): Promise<void> {
    const { header, stale } = readHeaders(this.handle, this.path);
    await this.sync();
    if (stale === undefined) return;
    this.handle.write(encodeHeader(header), stale);
    await this.sync();
  }

  /** `before` is the catalog of the last commit. */
  async commit(before: Catalog, after: Catalog, pace: Pace): Promise<void> {
    this.prepare();
    const changed = after.entries.filter((entry) => before.find(entry.name) !== entry);
    const dropped = before.entries.filter(({ name }) => !after.find(name)).map(({ name }) => name);
    for (const name of [...dropped, ...changed.map((entry) => entry.name)])
      this.garbage += droppedBytes(before.find(name), after.find(name));
    const commit = { dropped, changed: await this.writing(pace, (pins) => this.saveChanges(changed, before, pins)) };
    const record = this.log.recordOf(commit);
    if (record && this.garbage + this.extents.written < MOST_GARBAGE_BYTES) await this.appendToLog(record, commit);
    else {
      const bytes = this.header.log[1] * (record ? 1 : 2);
      await this.writeCheckpoint(after, Math.min(Math.max(bytes, FIRST_LOG_BYTES), LARGEST_LOG_BYTES), pace);
    }
  }

  /** Leaves the file without a log, and as short as it can be without moving blocks. */
  async checkpoint(catalog: Catalog, pace: Pace): Promise<void> {
    if (this.header.log[1] === 0) return;
    this.prepare();
    await this.writeCheckpoint(catalog, 0, pace);
    this.prepare();
  }

  private materialize(entries: ReadonlyMap<string, { stored: StoredEntry; extent?: Extent }>): Catalog {
    const pins = new Pins(this.pool);
    try {
      const loaded = Array.from(entries, ([key, { stored, extent }]) => {
        const entry = stored.kind === 'view' ? loadView(stored) : this.tables.load(stored, pins);
        if (extent) this.saved.set(entry, [extent, ...extentsOf(stored)]);
        return [key, entry] as const;
      });
      return new Catalog(new Map(loaded));
    } finally {
      pins.release();
    }
  }

  private prepare(): void {
    if (this.failure) throw this.failure;
    // The lock does not reach other machines, or other containers.
    if (this.hasChanged()) throw changedByOthers(this.path, 'open it again');
    if (!this.mayHaveFreeSpace) return;
    const held = Array.from(this.pool.blocks, (block) => this.tables.extentOf(block)).filter(
      (extent) => extent !== undefined,
    );
    const needed = new Set(this.needed);
    this.tables.forgetOpenSegments((extent) => needed.has(extent));
    this.extents.keepOnly([...needed, ...held]);
    this.mayHaveFreeSpace = false;
  }

  private async writing<T>(pace: Pace, steps: (pins: Pins) => Steps<T>): Promise<T> {
    try {
      return await pace(steps(new Pins(this.pool)));
    } catch (error) {
      this.mayHaveFreeSpace = true;
      throw error;
    }
  }

  private *saveChanges(entries: readonly CatalogEntry[], before: Catalog, pins: Pins): Steps<Commit['changed']> {
    const changes = [];
    for (const entry of entries) {
      const old = before.find(entry.name);
      changes.push(
        entry.kind === 'view'
          ? storeView(entry)
          : yield* this.tables.save(entry, old?.kind === 'table' ? old : undefined, pins),
      );
    }
    return changes;
  }

  private async appendToLog(record: Uint8Array, { changed }: Commit): Promise<void> {
    if (this.extents.isDirty) await this.sync();
    await this.deciding(
      async () => {
        this.log.write(record);
        await this.handle.sync();
      },
      () => {
        this.log.erase();
      },
    );
    this.log.end += record.length;
    for (const extent of changed.flatMap(extentsOf)) this.needed.push(extent);
  }

  private *saveCatalog(catalog: Catalog, logBytes: number, pins: Pins): Steps<{ header: Header; all: Saved[] }> {
    const { extents, header } = this;
    const all: Saved[] = [];
    for (const entry of catalog.entries) {
      const stored = this.saved.has(entry)
        ? undefined
        : defined((yield* this.saveChanges([entry], new Catalog(), pins))[0]);
      all.push(stored ? [extents.writeJson(stored), ...extentsOf(stored)] : defined(this.saved.get(entry)));
    }
    const root = extents.writeJson(all.map(([extent]) => extent));
    // The log is written whole at first, so that a full disk cannot stop a record.
    const position = logBytes === header.log[1] ? header.log[0] : logBytes && extents.append(new Uint8Array(logBytes));
    const salt = 1 + Math.floor(Math.random() * (2 ** 32 - 1));
    return { header: { generation: header.generation + 1, salt, root, log: [position, logBytes] }, all };
  }

  private async writeCheckpoint(catalog: Catalog, logBytes: number, pace: Pace): Promise<void> {
    const { handle } = this;
    const { header, all } = await this.writing(pace, (pins) => this.saveCatalog(catalog, logBytes, pins));
    await this.sync();
    await this.deciding(
      async () => {
        handle.write(encodeHeader(header), 0);
        await handle.sync();
      },
      () => {
        handle.write(encodeHeader(this.header), 0);
      },
    );
    [this.header, this.log] = [header, new Log(handle, header)];
    this.saved = new WeakMap(catalog.entries.map((entry, i) => [entry, defined(all[i])]));
    this.needed = [[0, HEADERS_BYTES], header.log, defined(header.root), ...all.flat()];
    [this.garbage, this.extents.written, this.mayHaveFreeSpace] = [0, 0, true];
    try {
      handle.write(encodeHeader(header), SLOT_BYTES);
      await handle.sync();
    } catch (error) {
      // The commit stands, but no space may be reused while the old header could still be there.
      this.fail(error);
    }
  }

  /** Makes the write that decides a commit. If that fails, it is undone, so that the commit cannot turn up later. */
  private async deciding(write: () => Promise<void>, undo: () => void): Promise<void> {
    try {
      await write();
    } catch (error) {
      this.mayHaveFreeSpace = true;
      try {
        undo();
        await this.handle.sync();
      } catch {
        throw this.fail(error, 'the last commit may or may not be in it, and ');
      }
      throw error;
    }
  }

  /** After a failed sync, the system may have dropped any write before it. */
  private async sync(): Promise<void> {
    await this.handle.sync().catch((error: unknown) => {
      throw this.fail(error);
    });
    this.extents.isDirty = false;
  }

  private fail(cause: unknown, doubt = ''): PleatError {
    const { code, message } = cause instanceof PleatError ? cause : { code: SqlState.ioError, message: String(cause) };
    const advice = `${doubt}the database must be opened again before it can be written to`;
    return (this.failure = new PleatError(code as SqlState, `${message}; ${advice}`, undefined, { cause }));
  }
}
