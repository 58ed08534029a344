// The files that the engine keeps for itself. Reads and writes are synchronous, because a block is fetched, or evicted, in
// the middle of other work. Every failure is a `PleatError`.

export interface DatabaseHandle {
  /** The same for every path that leads to this file. */
  readonly identity: string;
  size(): number;
  /** Fills `target` unless the file ends first, and gives how many bytes it wrote. */
  read(target: Uint8Array, position: number): number;
  write(bytes: Uint8Array, position: number): void;
  truncate(size: number): void;
  /** All that was written before survives a power cut once this has settled. */
  sync(): Promise<void>;
  /** False if another process has the lock. It lasts until the handle is closed or the process ends. */
  lock(): Promise<boolean>;
  close(): Promise<void>;
}

/** Files without names, so that not even a crash leaves one behind. A handle is good on every thread. */
export interface TemporaryFiles {
  /** In the system's folder for them, unless another is given. The handle is above 0. */
  create(folder: string | undefined): number;
  read(file: number, target: Uint8Array, position: number): void;
  write(file: number, bytes: Uint8Array, position: number): void;
  close(file: number): void;
}

export interface Storage {
  /** With `initial`, it is opened for writing, and a missing file comes into being with all of those bytes at once. */
  openDatabase(path: string, initial?: Uint8Array): Promise<DatabaseHandle>;
  /** Where a database's temporary files go by default. */
  folderOf(path: string): string | undefined;
  /** Absent where nothing can spill. */
  readonly temporaryFiles?: TemporaryFiles;
}
