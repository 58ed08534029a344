import type { Result } from '../../index.js';
import { sumOf } from '../../types/arrays.js';
import type { Rows } from './printer.js';

/** The first and the last rows of a result. The batches between them are neither kept nor decoded. */
export class RowSample {
  total = 0;
  private readonly first: Result[] = [];
  private readonly last: Result[] = [];

  constructor(private readonly most: number) {}

  add(batch: Result): void {
    (this.total < this.most ? this.first : this.last).push(batch);
    this.total += batch.rowCount;
    while (this.last.length > 1 && sumOf(this.last.slice(1), ({ rowCount }) => rowCount) >= this.most)
      this.last.shift();
  }

  /** If rows are left out, that is between the two. */
  take(): { head: Rows; tail: Rows } {
    const rows = [...this.first, ...this.last].flatMap((batch) => batch.arrays());
    if (this.total <= this.most) return { head: rows, tail: [] };
    return { head: rows.slice(0, Math.ceil(this.most / 2)), tail: rows.slice(rows.length - Math.floor(this.most / 2)) };
  }
}
