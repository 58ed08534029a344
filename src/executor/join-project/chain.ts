// A chain of matrices is multiplied greedily, the neighbours with the smallest estimated product first (Algorithm 3 of
// Amossen's thesis). Only the two estimates beside a new product are made again.
import type { Arena } from '../../kernels/arena.js';
import { Symmetry } from '../../kernels/assembly/abi.js';
import type { JoinProject } from '../../optimizer/physical-plan.js';
import { defined } from '../../types/errors.js';
import type { Execution } from '../execution.js';
import type { RowStore } from '../rows/row-store.js';
import { Slots } from '../scheduling/scheduler.js';
import { weightOffset } from './entry-sink.js';
import { estimateSize } from './estimate-size.js';
import type { Factor, Loaded } from './load-factors.js';
import { type Channel, compress, type Rows, type Steps } from './matrix.js';
import { prepareProduct } from './prepare-product.js';
import { productWaves } from './product-waves.js';

/** The order matters only where the sizes differ by much, so a sample will do. */
const SAMPLED_ENTRIES = 50_000;

/** An input, or the product of several. */
interface Link {
  readonly factor: Factor;
  readonly name: string;
  /** As the left side of a product, and as the right one. */
  readonly sides: (Rows | undefined)[];
  readonly arena: Arena;
  /** The estimated size of its product with the next. */
  size?: number;
}

export class Chain {
  private readonly links: Link[];
  private readonly channels: readonly Channel[];

  constructor(
    private readonly node: JoinProject,
    { factors, channels }: Loaded,
    private readonly execution: Execution,
    private readonly arena: Arena,
  ) {
    this.links = factors.map((factor, i) => this.linkOf(factor, String(i + 1)));
    this.channels = channels;
  }

  /** The order so far, such as `(1 2) 3`. */
  get order(): string {
    return this.links.map(({ name }) => name).join(' ');
  }

  /** The two sides of the next product. A single link is multiplied with its own transpose. */
  async next(): Promise<{ readonly position: number; readonly sides: readonly [Rows, Rows] }> {
    return this.execution.pace(this.node, this.choose());
  }

  /** Multiplies until one product is left to do, and gives its sides. */
  async last(): Promise<readonly [Rows, Rows]> {
    for (;;) {
      const { position, sides } = await this.next();
      if (this.links.length > 2) await this.multiply(position, sides);
      else {
        for (const { factor } of this.links) factor.arena.reset();
        return sides;
      }
    }
  }

  private linkOf(factor: Factor, name: string): Link {
    return { factor, name, sides: [], arena: this.arena.child() };
  }

  private *sidesAt(position: number): Steps<readonly [Rows, Rows]> {
    const [first, second] = [defined(this.links[position]), this.links[position + 1]];
    const left = (first.sides[0] ??= yield* compress(first.factor, 0, this.channels, first.arena));
    if (!second) return [left, left];
    return [left, (second.sides[1] ??= yield* compress(second.factor, 1, this.channels, second.arena))];
  }

  private *choose(): Steps<{ position: number; sides: readonly [Rows, Rows] }> {
    const { links, execution, arena } = this;
    let [position, least] = [0, Infinity];
    for (const [i, link] of links.length > 2 ? links.slice(0, -1).entries() : []) {
      link.size ??= yield* estimateSize(...(yield* this.sidesAt(i)), execution.settings, arena, SAMPLED_ENTRIES);
      if (link.size < least) [position, least] = [i, link.size];
    }
    return { position, sides: yield* this.sidesAt(position) };
  }

  private async multiply(position: number, sides: readonly [Rows, Rows]): Promise<void> {
    const { node, links, channels, execution } = this;
    const [first, second] = [defined(links[position]), defined(links[position + 1])];
    const request = { symmetry: Symmetry.None, channels, countsKeys: false };
    const product = await execution.pace(node, prepareProduct(sides, request, execution.settings, first.arena));
    const arena = this.arena.child();
    const slots = new Slots<RowStore>(arena);
    for await (const wave of productWaves(node, product, execution, first.arena)) {
      const size = { morsels: wave.bounds.length - 1, rows: product.paths };
      await execution.run(node, { kind: 'store product', product: wave }, size, slots);
    }
    const factor: Factor = {
      arena,
      runs: slots.states.flatMap(({ runs }) => runs),
      sizes: [first.factor.sizes[0], second.factor.sizes[1]],
      weights: channels.map(({ lane }, i) => ({ offset: weightOffset(i), lane })),
    };
    for (const used of [first, second]) for (const own of [used.arena, used.factor.arena]) own.reset();
    links.splice(position, 2, this.linkOf(factor, `(${first.name} ${second.name})`));
    const before = links[position - 1];
    if (before) before.size = undefined;
  }
}
