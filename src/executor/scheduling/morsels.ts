import { defined } from '../../types/errors.js';

export interface Morsel<Part> {
  readonly part: Part;
  readonly start: number;
  readonly end: number;
}

/** Cuts parts of `count` rows each into numbered morsels, none of which spans two parts. */
export class Morsels<Part extends { readonly count: number }> {
  private index = 0;
  private first = 0;

  constructor(
    private readonly parts: readonly Part[],
    private readonly size: number,
  ) {}

  get count(): number {
    return this.parts.reduce((morsels, { count }) => morsels + Math.ceil(count / this.size), 0);
  }

  /** Morsels must be asked for in rising order, as every thread takes them. */
  locate(morsel: number): Morsel<Part> {
    for (; ; this.index++) {
      const part = defined(this.parts[this.index]);
      const start = (morsel - this.first) * this.size;
      if (start < part.count) return { part, start, end: Math.min(start + this.size, part.count) };
      this.first += Math.ceil(part.count / this.size);
    }
  }
}
