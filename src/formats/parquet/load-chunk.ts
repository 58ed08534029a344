// Reads a column chunk into kernel memory, and finds its pages.
import type { ColumnMetaData } from 'hyparquet';
import { Encodings } from 'hyparquet/src/constants.js';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import type { Arena } from '../../kernels/arena.js';
import { bytesAt, heap } from '../../kernels/runtime.js';
import type { SeekableFile } from '../../platform/files.js';
import { SqlState } from '../../types/errors.js';
import { formatSize } from '../../types/settings.js';
import { damaged, DataFault } from '../file-errors.js';
import { type Page, SLACK, type Span } from './page.js';

/** By the fields' numbers in parquet.thrift. */
interface RawHeader {
  /** The page's sizes, unpacked and packed. */
  readonly field_2: number;
  readonly field_3: number;
  /** A data page: values, their encoding, and those of its levels. */
  readonly field_5?: Readonly<Record<`field_${1 | 2 | 3 | 4}`, number>>;
  /** A dictionary: values. */
  readonly field_7?: { readonly field_1: number };
  /** A data page of version 2: values, encoding, the bytes of definitions and of repetitions, and whether it is packed. */
  readonly field_8?: Readonly<Record<`field_${1 | 4 | 5 | 6}`, number>> & { readonly field_7?: boolean };
}

const MAX_PAGE_BYTES = 1_000_000_000;
/** Early writers left the dictionary's header out of a chunk's size. */
const UNCOUNTED_BYTES = 100;

async function unpackByLibrary(codec: string, { start, end }: Span, size: number, arena: Arena): Promise<Span> {
  const library = await import('hyparquet-compressors');
  const address = arena.allocate(size + SLACK);
  const packed = heap.u8.slice(start, end);
  const unpack: Partial<Record<string, () => Uint8Array>> = {
    GZIP: () => library.decompressGzip(packed, size),
    ZSTD: () => library.decompressZstd(packed, new Uint8Array(size)),
    BROTLI: () => library.decompressBrotli(packed, size),
    LZ4: () => library.decompressLz4(packed, size),
  };
  const bytes = unpack[codec]?.();
  if (!bytes && codec !== 'LZO') throw damaged('a column has an unknown compression');
  if (!bytes) throw new DataFault(`the compression ${codec} is not supported`, SqlState.featureNotSupported);
  if (bytes.length !== size) throw damaged('a page has the wrong size');
  heap.u8.set(bytes, address);
  return { start: address, end: address + size };
}

async function pageOf(header: RawHeader, { start, end }: Span, codec: string, arena: Arena): Promise<Page | undefined> {
  const { field_5: first, field_7: dictionary, field_8: second } = header;
  const count = (first ?? second ?? dictionary)?.field_1;
  if (count === undefined) return undefined;
  const [repetitions, definitions] = [second?.field_6 ?? 0, second?.field_5 ?? 0];
  const body = { start: start + repetitions + definitions, end };
  const size = header.field_2 - repetitions - definitions;
  if (![count, repetitions, definitions, size, end - body.start].every((number) => number >= 0))
    throw damaged('a page header is wrong');
  if (size > MAX_PAGE_BYTES)
    throw new DataFault(`a page has more than ${formatSize(MAX_PAGE_BYTES)}`, SqlState.programLimitExceeded);
  const page: Page = {
    isDictionary: !first && !second,
    count,
    encoding: Encodings[first?.field_2 ?? second?.field_4 ?? 0] ?? 'of a newer version',
    levels: second && [
      { start, end: start + repetitions },
      { start: start + repetitions, end: body.start },
    ],
    body,
  };
  if (size === 0) return { ...page, body: { start: end, end } };
  if (codec === 'UNCOMPRESSED' || second?.field_7 === false) return page;
  if (codec === 'SNAPPY' || codec === 'LZ4_RAW') return { ...page, packing: { codec, size } };
  return { ...page, body: await unpackByLibrary(codec, body, size, arena) };
}

export async function loadChunk(file: SeekableFile, chunk: ColumnMetaData | undefined, arena: Arena): Promise<Page[]> {
  if (!chunk) throw new DataFault('its data is encrypted, missing or in another file');
  const offsets = [chunk.data_page_offset, chunk.dictionary_page_offset ?? 0n]
    .map(Number)
    .filter((offset) => offset > 0);
  const [position, length] = [Math.min(...offsets, file.size), Number(chunk.total_compressed_size)];
  if (!(length >= 0 && position + length <= file.size)) throw damaged('a column lies outside the file');
  const address = arena.allocate(length + UNCOUNTED_BYTES + SLACK);
  const loaded = await file.readAt(bytesAt(address, length + UNCOUNTED_BYTES), position);
  const reader = { view: new DataView(heap.u8.buffer, address, loaded), offset: 0 };
  const pages: Page[] = [];
  for (let left = Number(chunk.num_values); left > 0;) {
    const header = deserializeTCompactProtocol(reader) as unknown as RawHeader;
    const start = address + reader.offset;
    if (!(header.field_3 >= 0 && (reader.offset += header.field_3) <= loaded))
      throw damaged('a page lies outside its column');
    const page = await pageOf(header, { start, end: address + reader.offset }, chunk.codec, arena);
    if (page) pages.push(page);
    if (page?.isDictionary === false) left -= page.count;
  }
  return pages;
}
