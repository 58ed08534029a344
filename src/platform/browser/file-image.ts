// A file's bytes in memory, in pages, so that it grows without being copied.

export const PAGE_BYTES = 1 << 20;

export type Page = Uint8Array<ArrayBuffer>;

export class FileImage {
  /** A page that is missing holds zeros, as do all bytes past the end. */
  constructor(
    private readonly pages: (Page | undefined)[],
    private length: number,
  ) {}

  size(): number {
    return this.length;
  }

  read(target: Uint8Array, position: number): number {
    const count = Math.max(Math.min(target.length, this.length - position), 0);
    for (const [index, offset, done, bytes] of spansOf(position, count)) {
      const page = this.pages[index];
      if (page) target.set(page.subarray(offset, offset + bytes), done);
      else target.fill(0, done, done + bytes);
    }
    return count;
  }

  write(source: Uint8Array, position: number): void {
    for (const [index, offset, done, bytes] of spansOf(position, source.length))
      (this.pages[index] ??= new Uint8Array(PAGE_BYTES)).set(source.subarray(done, done + bytes), offset);
    this.length = Math.max(this.length, position + source.length);
  }

  truncate(size: number): void {
    this.pages.length = Math.ceil(size / PAGE_BYTES);
    this.pages[Math.floor(size / PAGE_BYTES)]?.fill(0, size % PAGE_BYTES);
    this.length = size;
  }
}

function* spansOf(
  position: number,
  count: number,
): Generator<[page: number, offset: number, done: number, bytes: number]> {
  for (let done = 0, bytes; done < count; done += bytes) {
    const offset = (position + done) % PAGE_BYTES;
    bytes = Math.min(PAGE_BYTES - offset, count - done);
    yield [Math.floor((position + done) / PAGE_BYTES), offset, done, bytes];
  }
}

export async function readPages(size: number, read: (page: Page, position: number) => unknown): Promise<Page[]> {
  const pages = Array.from({ length: Math.ceil(size / PAGE_BYTES) }, () => new Uint8Array(PAGE_BYTES));
  for (const [index, page] of pages.entries()) await read(page, index * PAGE_BYTES);
  return pages;
}
