/** A block's bytes in a file. */
export interface BlockCopy {
  load(address: number): void;
  release?(): void;
}
