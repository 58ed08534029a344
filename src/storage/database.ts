import { MemoryBudget } from '../kernels/arena.js';
import type { DatabaseHandle } from '../platform/storage.js';
import { PleatError, SqlState } from '../types/errors.js';
import { BufferPool } from './buffer-pool.js';
import { Catalog } from './catalog.js';
import { DatabaseFile, type Pace } from './file/database-file.js';
import { blocksOf } from './table.js';

/** A snapshot of the catalog, with the changes made to it so far. Nobody else sees them. */
export interface Transaction {
  readonly base: Catalog;
  catalog: Catalog;
  /** The folded names of the entries that it has changed in other ways than by adding rows. */
  readonly rewritten: Set<string>;
}

/** A reader tries again so often if a writer in another process moves things under it. */
const MOST_LOADS = 20;

/** The committed catalog, and the memory and the file behind it and behind every open transaction. */
export class Database {
  readonly budget: MemoryBudget;
  readonly pool: BufferPool;
  /** Each lists more catalogs whose blocks must stay: temporary tables, and states to go back to. */
  readonly keepers = new Set<() => readonly Catalog[]>();
  private committed = new Catalog();
  private readonly transactions = new Set<Transaction>();
  private file: DatabaseFile | undefined;
  /** Another process may be the writer. */
  private followsFile = false;
  private lastWriter: Promise<unknown> = Promise.resolve();

  constructor(memoryLimit: number, temporaryFolder?: string) {
    this.budget = new MemoryBudget(memoryLimit);
    this.pool = new BufferPool(this.budget, temporaryFolder);
  }

  get catalog(): Catalog {
    return this.committed;
  }

  /** A handle that is locked may follow one that is not. Both must stay open until the database is closed. */
  async attach(path: string, handle: DatabaseHandle, isLocked: boolean): Promise<void> {
    const file = new DatabaseFile(path, handle, this.pool);
    const catalog = loadCatalog(file);
    if (isLocked) await file.repair();
    [this.file, this.followsFile, this.committed] = [file, !isLocked, catalog];
    this.collectGarbage();
  }

  begin(): Transaction {
    if (this.followsFile && this.file?.hasChanged()) {
      this.committed = loadCatalog(this.file);
      this.collectGarbage();
    }
    const transaction = { base: this.committed, catalog: this.committed, rewritten: new Set<string>() };
    this.transactions.add(transaction);
    return transaction;
  }

  /** It no longer keeps its blocks. */
  end(transaction: Transaction): void {
    this.transactions.delete(transaction);
  }

  /** Writers take turns. One that is cancelled while it waits gives up its own. */
  exclusively<T>(action: () => Promise<T>, cancellation?: (wait: Promise<unknown>) => Promise<unknown>): Promise<T> {
    const turn = this.lastWriter;
    const done = (cancellation?.(turn) ?? turn).then(action);
    this.lastWriter = done.then(
      () => undefined,
      () => turn,
    );
    return done;
  }

  /** Within `exclusively`, for a catalog that follows the committed one, and that a transaction has. */
  async commit(catalog: Catalog, pace: Pace): Promise<void> {
    if (catalog === this.committed) return;
    await this.file?.commit(this.committed, catalog, pace);
    this.committed = catalog;
  }

  async checkpoint(pace: Pace): Promise<void> {
    if (this.followsFile) return;
    this.collectGarbage();
    await this.exclusively(async () => this.file?.checkpoint(this.committed, pace));
  }

  /** Frees the blocks that no snapshot can reach. */
  collectGarbage(): void {
    const catalogs = [...this.transactions].flatMap(({ base, catalog }) => [base, catalog]);
    for (const keeper of this.keepers) catalogs.push(...keeper());
    const tables = new Set([this.committed, ...catalogs].flatMap((catalog) => catalog.tables));
    this.pool.retainOnly(new Set([...tables].flatMap(({ rowGroups }) => blocksOf(rowGroups))));
  }

  close(): void {
    this.pool.retainOnly(new Set());
    this.budget.destroy();
  }
}

function loadCatalog(file: DatabaseFile): Catalog {
  for (let loads = 1; ; loads++) {
    try {
      return file.load();
    } catch (error) {
      if (!(error instanceof PleatError && error.code === SqlState.objectInUse) || loads === MOST_LOADS) throw error;
    }
  }
}
