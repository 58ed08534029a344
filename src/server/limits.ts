// What one client can make the server hold. docs/server.md states each of these.
import { PleatError, SqlState } from '../types/errors.js';
import { formatSize } from '../types/settings.js';

export const LARGEST_MESSAGE = 16_000_000;
/** In one message. */
export const MOST_TOKENS = 1_000_000;
/** Roughly what a token, or an element of an array, takes in a tree and a plan. */
export const TOKEN_BYTES = 100;
export const MOST_ELEMENTS = 250_000;
/** Before the client has logged in. */
export const LARGEST_GREETING = 10_000;
export const LARGEST_COPIED_ROW = 32_000_000;
export const MOST_STATEMENTS = 10_000;
export const MOST_PORTALS = 256;
/** For the texts of a client's statements, and again for the texts and values of its portals. */
const MOST_KEPT_BYTES = 2 * LARGEST_MESSAGE;

/** A client's things by their names, within a count and a size. */
export class Kept<T extends { readonly bytes: number }> {
  private readonly byName = new Map<string, T>();
  private bytes = 0;

  constructor(
    private readonly what: string,
    private readonly most: number,
  ) {}

  get entries(): [string, T][] {
    return [...this.byName];
  }

  get size(): number {
    return this.byName.size;
  }

  find(name: string): T | undefined {
    return this.byName.get(name);
  }

  /** The name must be free. */
  add(name: string, thing: T): void {
    const bytes = this.bytes + name.length + thing.bytes;
    if (this.byName.size >= this.most || bytes > MOST_KEPT_BYTES) {
      const limit = `${this.most} ${this.what}, of ${formatSize(MOST_KEPT_BYTES)} together`;
      throw new PleatError(SqlState.programLimitExceeded, `a connection may keep ${limit}; close some`);
    }
    this.byName.set(name, thing);
    this.bytes = bytes;
  }

  remove(name: string): T | undefined {
    const thing = this.byName.get(name);
    if (thing) this.bytes -= name.length + thing.bytes;
    this.byName.delete(name);
    return thing;
  }
}
