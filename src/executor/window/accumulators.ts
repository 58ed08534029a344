// The aggregates that need their values in hand or in order. They see only rows whose arguments are not NULL.
import { checkLength } from '../../planner/functions/text-functions.js';
import { defined } from '../../types/errors.js';
import { compareValues } from '../../types/compare-values.js';
import { intervalSpan } from '../../types/interval.js';
import type { Value } from '../../types/value.js';

export interface Accumulator {
  add(value: Value, second: Value): void;
  /** Takes back the earliest value still in it. Without this, a frame that moves on starts afresh. */
  remove?(value: Value): void;
  result(): Value;
}

/** Up to this many new values are inserted one by one, and more by sorting. */
const MOST_INSERTIONS = 16;

/** Values that are put in order only when they are asked for. */
class SortedBag {
  private sorted: Value[] = [];
  private readonly pending: Value[] = [];

  add(value: Value): void {
    this.pending.push(value);
  }

  remove(value: Value): void {
    this.values.splice(this.positionOf(value), 1);
  }

  get values(): Value[] {
    const added = this.pending.splice(0);
    if (added.length > MOST_INSERTIONS) this.sorted = this.sorted.concat(added).sort(compareValues);
    else for (const value of added) this.sorted.splice(this.positionOf(value), 0, value);
    return this.sorted;
  }

  private positionOf(value: Value): number {
    let [low, high] = [0, this.sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compareValues(defined(this.sorted[middle]), value) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

function quantile(pick: (sorted: readonly Value[], fraction: number) => Value): () => Accumulator {
  return () => {
    const bag = new SortedBag();
    let fraction = 0;
    return {
      add(value, second) {
        bag.add(value);
        fraction = second as number;
      },
      remove(value) {
        bag.remove(value);
      },
      result: () => (bag.values.length === 0 ? null : pick(bag.values, fraction)),
    };
  };
}

function interpolate(sorted: readonly Value[], fraction: number): number {
  const position = (sorted.length - 1) * fraction;
  const [low, high] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]] as [number, number];
  const weight = position % 1;
  if (low === high) return low;
  return Number.isFinite(high - low) ? low + (high - low) * weight : low * (1 - weight) + high * weight;
}

/** Equal for equal values, as a Map compares. */
function identityOf(value: Value): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return value instanceof Uint8Array ? value.join() : intervalSpan(value);
}

class Tally {
  readonly counts = new Map<unknown, { readonly value: Value; count: number }>();

  /** Gives the value's new count. */
  change(value: Value, by: 1 | -1): number {
    const identity = identityOf(value);
    const entry = this.counts.get(identity) ?? { value, count: 0 };
    if ((entry.count += by) === 0) this.counts.delete(identity);
    else this.counts.set(identity, entry);
    return entry.count;
  }
}

function mode(): Accumulator {
  const tally = new Tally();
  /** Undefined after a removal, until it is needed. */
  let best: { value: Value; count: number } | undefined = { value: null, count: 0 };
  const offer = (value: Value, count: number): void => {
    if (best && (count > best.count || (count === best.count && compareValues(value, best.value) < 0)))
      best = { value, count };
  };
  return {
    add(value) {
      offer(value, tally.change(value, 1));
    },
    remove(value) {
      tally.change(value, -1);
      if (best && compareValues(value, best.value) === 0) best = undefined;
    },
    result() {
      if (best) return best.value;
      best = { value: null, count: 0 };
      for (const { value, count } of tally.counts.values()) offer(value, count);
      return best.value;
    },
  };
}

function count(): Accumulator {
  let values = 0n;
  return { add: () => values++, remove: () => values--, result: () => values };
}

function joined(): Accumulator {
  let text: string | null = null;
  return {
    add(value, separator) {
      text = text === null ? (value as string) : text + (separator as string) + (value as string);
      checkLength('string_agg', text.length);
    },
    result: () => text,
  };
}

/** Keeps the value of the first row, or of a later one that `replaces` it. */
function choice(replaces: (key: Value, best: Value) => boolean): () => Accumulator {
  return () => {
    let best: readonly [value: Value, key: Value] | undefined;
    return {
      add(value, key) {
        if (!best || replaces(key, best[1])) best = [value, key];
      },
      result: () => best?.[0] ?? null,
    };
  };
}

/** Passes on each value only once. */
export function distinctly(inner: Accumulator): Accumulator {
  const tally = new Tally();
  const remove = (value: Value): void => {
    if (tally.change(value, -1) === 0) inner.remove?.(value);
  };
  return {
    add(value, second) {
      if (tally.change(value, 1) === 1) inner.add(value, second);
    },
    remove: 'remove' in inner ? remove : undefined,
    result: () => inner.result(),
  };
}

export const ACCUMULATORS: Readonly<Partial<Record<string, () => Accumulator>>> = {
  count,
  count_hashes: () => distinctly(count()),
  string_agg: joined,
  quantile_cont: quantile(interpolate),
  quantile_disc: quantile((sorted, fraction) =>
    defined(sorted[Math.max(Math.ceil(sorted.length * fraction * (1 - Number.EPSILON)) - 1, 0)]),
  ),
  mode,
  arg_min: choice((key, best) => compareValues(key, best) < 0),
  arg_max: choice((key, best) => compareValues(key, best) > 0),
  any_value: choice(() => false),
  first: choice(() => false),
  last: choice(() => true),
};
