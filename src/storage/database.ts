import { MemoryBudget } from '../kernels/arena.js';
import { BufferPool } from './buffer-pool.js';
import { Catalog } from './catalog.js';
import { blocksOf } from './table.js';

/** A snapshot of the catalog, with the changes made to it so far. Nobody else sees them. */
export interface Transaction {
  catalog: Catalog;
}

/** The committed catalog, and the memory behind it and behind every open transaction. */
export class Database {
  readonly budget: MemoryBudget;
  readonly pool: BufferPool;
  private committed = new Catalog();
  private readonly transactions = new Set<Transaction>();

  constructor(memoryLimit: number) {
    this.budget = new MemoryBudget(memoryLimit);
    this.pool = new BufferPool(this.budget);
  }

  begin(): Transaction {
    const transaction = { catalog: this.committed };
    this.transactions.add(transaction);
    return transaction;
  }

  commit(transaction: Transaction): void {
    this.committed = transaction.catalog;
    this.transactions.delete(transaction);
  }

  rollback(transaction: Transaction): void {
    this.transactions.delete(transaction);
  }

  /** Frees the blocks that no snapshot can reach. No statement may be running. */
  collectGarbage(): void {
    const catalogs = [this.committed, ...[...this.transactions].map(({ catalog }) => catalog)];
    const entries = new Set(catalogs.flatMap((catalog) => catalog.entries));
    this.pool.retainOnly(new Set([...entries].flatMap((entry) => (entry.kind === 'table' ? blocksOf(entry) : []))));
  }

  close(): void {
    this.pool.retainOnly(new Set());
    this.budget.destroy();
  }
}
