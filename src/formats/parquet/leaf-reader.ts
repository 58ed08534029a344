// Decodes the pages of one leaf, a vector at a time. Only the current page is held unpacked.
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf, laneWidth } from '../../kernels/lanes.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { CodedVector, type Dictionary, type Vector, type VectorBuffer, type Workspace } from '../../kernels/vector.js';
import { defined } from '../../types/errors.js';
import { damaged } from '../file-errors.js';
import { decodeValues } from '../stored-values.js';
import { check, Hybrid, lengthPrefixed, type PageValues, pageValues } from './page-values.js';
import { type Page, type Span, unpackBody } from './page.js';
import type { Leaf } from './schema.js';

/** Reads one column of one row group after another. */
export interface ColumnReader {
  /** It is given the pages of each of its leaves. */
  open(chunks: readonly (readonly Page[])[]): void;
  /** How many rows the next `read` may ask for: 0 at the end. */
  available(): number;
  read(count: number): Vector;
}

export class LeafReader implements ColumnReader {
  /** The levels of the last `read`, if they are kept. */
  readonly repetitions: number;
  readonly definitions: number;
  private readonly buffer: VectorBuffer;
  private readonly scratch: number;
  private readonly chunkArena: Arena;
  private readonly pageArena: Arena;
  private pages: Iterator<Page, undefined> = [].values();
  private dictionary: Dictionary = { entries: 0, size: 0 };
  private left = 0;
  private levels: readonly (Hybrid | undefined)[] = [];
  /** Values, or codes into the dictionary. */
  private source: PageValues | Hybrid | undefined;

  constructor(
    readonly leaf: Leaf,
    workspace: Workspace,
    private readonly keepsLevels = false,
  ) {
    this.buffer = workspace.buffer(laneOf(leaf.stored.type));
    [this.repetitions, this.definitions] = [keepsLevels ? workspace.list() : 0, workspace.list()];
    this.scratch = workspace.values(16);
    [this.chunkArena, this.pageArena] = [workspace.arena.child(), workspace.arena.child()];
  }

  open([pages = []]: readonly (readonly Page[])[]): void {
    this.chunkArena.reset();
    [this.pages, this.left, this.dictionary] = [pages.values(), 0, { entries: 0, size: 0 }];
  }

  available(): number {
    for (let page; this.left === 0 && (page = this.pages.next().value);)
      if (page.isDictionary) this.loadDictionary(page);
      else this.loadPage(page);
    return this.left;
  }

  read(count: number): Vector {
    const { buffer, dictionary } = this;
    const source = defined(this.source);
    const width = laneWidth(buffer.lane);
    const present = this.readLevels(count);
    const validity = present < count ? buffer.validity : 0;
    this.left -= count;
    if (!(source instanceof Hybrid)) {
      const data = source.next(present, this.scratch);
      decodeValues(source.stored, { data, validity: 0, count: present, out: buffer.data, arena: buffer.freshText() });
    } else if (present > 0) {
      source.read(present, buffer.codes);
      check(kernels.greatestCode(buffer.codes, present) >>> 0 < dictionary.size);
      if (buffer.lane === Lane.Text) {
        if (validity) kernels.spreadValues(4, buffer.codes, validity, present, count);
        return new CodedVector({ dictionary, codes: buffer.codes }, validity, count, buffer);
      }
      kernels.gather(width, dictionary.entries, buffer.codes, present, buffer.data);
    }
    if (validity) kernels.spreadValues(width, buffer.data, validity, present, count);
    return buffer.vector(validity);
  }

  /** Returns how many entries have a value, and marks them in the buffer's validity unless that is all. */
  private readLevels(count: number): number {
    const [repetitions, definitions] = this.levels;
    const { definition } = this.leaf;
    repetitions?.read(count, this.repetitions);
    if (!definitions || (!this.keepsLevels && definitions.skips(definition, count))) return count;
    definitions.read(count, this.definitions);
    kernels.markCodes(this.definitions, definition, count, this.buffer.validity);
    return kernels.countSet(this.buffer.validity, count);
  }

  private loadDictionary(page: Page): void {
    const { chunkArena: arena, leaf } = this;
    const { count } = page;
    const body = unpackBody(page, arena);
    if (count > 8 * (body.end - body.start) + 1) throw damaged('a dictionary is too short');
    const data = pageValues(leaf.stored, 'PLAIN', body, count, arena).next(
      count,
      leaf.stored.width && leaf.stored.layout !== 'flags' ? 0 : arena.allocate(16 * count),
    );
    const entries = arena.allocate((count + 16) * laneWidth(this.buffer.lane));
    decodeValues(leaf.stored, { data, validity: 0, count, out: entries, arena });
    this.dictionary = { entries, size: count };
  }

  private loadPage(page: Page): void {
    const { pageArena: arena, leaf } = this;
    arena.reset();
    let body = unpackBody(page, arena);
    const takeLevels = (): Span => {
      const levels = lengthPrefixed(body);
      body = { start: levels.end, end: body.end };
      return levels;
    };
    this.levels = [leaf.repetition, leaf.definition].map((greatest, i) =>
      greatest > 0 ? new Hybrid(page.levels?.[i] ?? takeLevels(), 32 - Math.clz32(greatest), arena) : undefined,
    );
    this.source =
      page.encoding.endsWith('DICTIONARY') && body.start < body.end
        ? new Hybrid({ start: body.start + 1, end: body.end }, heap.u8[body.start] ?? 0, arena)
        : pageValues(leaf.stored, page.encoding, body, page.count, arena);
    this.left = page.count;
  }
}
