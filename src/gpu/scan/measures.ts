// How each aggregate lies in a group's words on the device: how a row updates it, and how the host reads it.
import { call, type Expr, not } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import { typeName } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';
import { Unsuitable } from '../faults.js';
import { allOf, ALWAYS, isPair, isTrue, type Term, valueAs } from './terms.js';
import { doubleOf, type Translator } from './translator.js';

export interface Measure {
  readonly kind: 'count' | 'sum' | 'min' | 'max';
  readonly argument?: Expr;
  readonly filter?: Expr;
}

export interface DeviceMeasure {
  /** The WGSL that adds a row to the group at `at`; for the second round; and that flushes the group. */
  readonly update: string;
  readonly refine?: string;
  readonly flush: string;
  readonly words: number;
  /** Takes in one batch's words of a group. A total starts as 0. */
  readonly fold: (total: bigint, group: Uint32Array) => bigint;
  readonly valueOf: (total: bigint) => Value;
}

function wordsAt(group: Uint32Array, offset: number, count: number): bigint {
  return group.subarray(offset, offset + count).reduceRight((value, word) => (value << 32n) | BigInt(word), 0n);
}

export function counter(condition: string, offset: number): DeviceMeasure {
  return {
    update: `addWord(at + ${offset}, u32(${condition}));`,
    flush: `flushCount(at + ${offset});`,
    words: 1,
    fold: (total, group) => total + wordsAt(group, offset, 1),
    valueOf: (total) => total,
  };
}

function sum(term: Term, condition: string, offset: number): DeviceMeasure {
  return {
    update: `if (${condition}) { addInteger(at + ${offset}, ${valueAs('i64', term)}); }`,
    flush: `flushSum(at + ${offset});`,
    words: 3,
    fold: (total, group) => total + BigInt.asIntN(96, wordsAt(group, offset, 3)),
    valueOf: (total) => total,
  };
}

/**
 * The greatest of unsigned ranks, under a word that says whether there is one. Atomics have 32 bits, so a first round
 * finds the high word of a 64-bit rank, and a second the low word among the rows that have that.
 */
function extreme(kind: 'min' | 'max', term: Term, condition: string, offset: number): DeviceMeasure {
  const size = isPair(term) ? 2 : 1;
  const [bits, high, flag] = [32 * size, offset + size - 1, offset + size];
  const [highMask, lowMask] = kind === 'max' ? [0x80000000, 0] : [0x7fffffff, 0xffffffff];
  const highRank = `(${size === 2 ? `${term.value}.y` : `u32(${term.value})`} ^ ${highMask}u)`;
  const hasHighWord = `(${highRank} == atomicLoad(&totals[at + ${high}]))`;
  return {
    update: `if (${condition}) { raise(at + ${high}, ${highRank}); raise(at + ${flag}, 1); }`,
    refine:
      size === 2
        ? `if (${allOf([condition, hasHighWord])}) { raise(at + ${offset}, ${term.value}.x ^ ${lowMask}u); }`
        : undefined,
    flush: Array.from({ length: size + 1 }, (_, i) => `flushGreatest(at + ${offset + i});`).join(' '),
    words: size + 1,
    fold(total, group) {
      const rank = wordsAt(group, offset, size + 1);
      return rank > total ? rank : total;
    },
    valueOf(total) {
      if (total === 0n) return null;
      const value = BigInt.asIntN(bits, (kind === 'max' ? total : ~total) ^ (1n << BigInt(bits - 1)));
      return term.form === 'double' ? doubleOf(value) : term.form === 'bool' ? value === 1n : value;
    },
  };
}

/** A group's first word counts its rows. */
export function translateMeasure(
  { kind, argument, filter }: Measure,
  offset: number,
  translator: Translator,
): DeviceMeasure {
  const passes = filter ? isTrue(translator.term(filter)) : ALWAYS;
  if (kind === 'count') {
    const condition = allOf([passes, argument ? isTrue(translator.term(not(call('is_null', [argument])))) : ALWAYS]);
    return condition === ALWAYS
      ? { ...counter(ALWAYS, 0), update: '', flush: '', words: 0 }
      : counter(condition, offset);
  }
  const term = translator.term(defined(argument));
  const condition = allOf([passes, term.valid]);
  if (kind !== 'sum') return extreme(kind, term, condition, offset);
  if (term.form === 'double') throw new Unsuitable(`a sum of ${typeName(defined(argument).type)} would not be exact`);
  return sum(term, condition, offset);
}
