import { between, flag, oneOf, optional, satisfying, shaped } from './check-input.js';
import { amount } from './check-instance.js';

export interface AdviceOptions {
  readonly sites: number;
  /** What a byte sent to another site costs, in bytes read or written: 8 by default, and 0 for fragments on one machine. */
  readonly penalty?: number;
  /** The objective is (1 − balance) · cost + balance · the greatest load of a site. It is 0.1 by default. */
  readonly balance?: number;
  /** What each write that reaches another site costs, in bytes. It is 0 by default. */
  readonly latency?: number;
  /** Whether an attribute that is no key may be on several sites. It may by default. */
  readonly replication?: boolean;
  readonly solver?: 'auto' | 'glpk' | 'anneal';
  readonly seed?: number;
  /** 30,000 by default. */
  readonly timeLimitMs?: number;
  /** Rejects the advice with SQLSTATE 57014. */
  readonly signal?: AbortSignal;
}

export type Options = Required<Omit<AdviceOptions, 'signal'>>;

const MOST_SITES = 64;
/** The longest delay of a timer. */
const LONGEST_TIME = 2 ** 31 - 1;

const options = shaped<Options & { signal: AbortSignal | undefined }>(
  {
    sites: between(1, MOST_SITES, 'whole number'),
    penalty: optional(amount, 8),
    balance: optional(between(0, 1), 0.1),
    latency: optional(amount, 0),
    replication: optional(flag, true),
    solver: optional(oneOf('auto', 'glpk', 'anneal'), 'auto'),
    seed: optional(between(0, Number.MAX_SAFE_INTEGER, 'whole number'), 1),
    timeLimitMs: optional(
      (value, path) => (value === Infinity ? LONGEST_TIME : between(0, LONGEST_TIME)(value, path)),
      30_000,
    ),
    signal: satisfying('an AbortSignal', (value) => value === undefined || value instanceof AbortSignal),
  },
  true,
);

export function checkOptions(given: unknown): Options & Pick<AdviceOptions, 'signal'> {
  return options(given, 'options');
}
