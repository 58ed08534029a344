// One kernel for a whole scan: its filter, its group and its aggregates.
import type { Column, Expr } from '../../planner/expression.js';
import type { ColumnZone } from '../../storage/statistics.js';
import { typeName } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';
import { Unsuitable } from '../faults.js';
import { kernel, type Kernel, LANES, WORKGROUP_WORDS } from '../kernel.js';
import { counter, type DeviceMeasure, type Measure, translateMeasure } from './measures.js';
import { INPUT_WORDS, PART_WORDS, SCAN_LIBRARY } from './scan-library.js';
import { allOf, ALWAYS, isTrue, valueAs } from './terms.js';
import { type Input, onlyTextColumnOf, Translator } from './translator.js';

export const MOST_GROUPS = 4096;
/** The rows that one workgroup takes. */
export const TILE_ROWS = 8192;
/** Of the totals in a workgroup: one for each lane that runs in step with the others. */
export const MOST_COPIES = 32;

/** A group's number has a digit for each key. */
export interface Digit {
  readonly code: string;
  /** What each value of the digit stands for. The texts of a look-up are added as they are met. */
  readonly values: Value[];
  /** Where the constants must say how many values there are. */
  readonly sizeAt: number;
  readonly input?: Input;
}

export interface ScanQuery {
  readonly conditions: readonly Expr[];
  readonly keys: readonly Expr[];
  readonly measures: readonly Measure[];
}

export interface ScanProgram {
  readonly kernel: Kernel<'facts' | 'data' | 'totals', 'firstPart' | 'groups' | 'copies' | 'copyWords' | 'round'>;
  readonly inputs: readonly Input[];
  readonly constants: readonly number[];
  readonly digits: readonly Digit[];
  /** The count of rows, and then those of the query. */
  readonly measures: readonly DeviceMeasure[];
  readonly groupWords: number;
  /** The words of workgroup memory. */
  readonly gatheredWords: number;
  readonly rounds: number;
  /** About how many operations a row takes. */
  readonly size: number;
}

export function checkGroupCount(groups: number): void {
  if (groups > MOST_GROUPS) throw new Unsuitable(`the keys may make more than ${MOST_GROUPS} groups`);
}

function digitOf(key: Expr, translator: Translator): Digit {
  const sizeAt = translator.constants.push(0) - 1;
  const text = key.type.kind === 'text' ? onlyTextColumnOf(key) : undefined;
  if (text) return { code: translator.lookUp(text, key), values: [null], sizeAt, input: translator.inputs.at(-1) };
  const term = translator.term(key);
  if (term.form === 'double') throw new Unsuitable(`the device does not group by ${typeName(key.type)}`);
  const [least, greatest] = term.form === 'bool' ? [0n, 1n] : term.range;
  const size = Number(greatest - least) + 1;
  checkGroupCount(size);
  const values = Array.from({ length: size }, (_, i) => (term.form === 'bool' ? i === 1 : least + BigInt(i)));
  const code = `u32(${valueAs('i32', term)} - ${valueAs('i32', translator.constant(least))})`;
  if (term.valid === ALWAYS) return { code, values, sizeAt };
  return { code: `select(0, ${code} + 1, ${term.valid})`, values: [null, ...values], sizeAt };
}

export function groupCount(digits: readonly Digit[]): number {
  return digits.reduce((product, { values }) => product * values.length, 1);
}

export function translateScan(query: ScanQuery, zoneOf: (column: Column) => ColumnZone): ScanProgram {
  const translator = new Translator(zoneOf);
  const { lines, inputs, constants } = translator;
  const passes = allOf(query.conditions.map((condition) => isTrue(translator.term(condition))));
  lines.push(`if (!${passes}) { return; }`);
  const digits = query.keys.map((key) => digitOf(key, translator));
  checkGroupCount(groupCount(digits));
  const measures = [counter(ALWAYS, 0)];
  let groupWords = 1;
  for (const measure of query.measures) {
    const translated = translateMeasure(measure, groupWords, translator);
    measures.push(translated);
    groupWords += translated.words;
  }
  const wanted = digits.some(({ input }) => input) ? Infinity : MOST_COPIES * (groupCount(digits) * groupWords + 1);
  const gatheredWords = Math.min(4 ** Math.ceil(Math.log2(wanted) / 2), WORKGROUP_WORDS);
  const code = /* wgsl */ `${SCAN_LIBRARY}
    var<workgroup> gathered: array<atomic<u32>, ${gatheredWords}>;

    fn addRow() {
      ${lines.join('\n')}
      var group = 0u;
      ${digits.map(({ code, sizeAt }) => `group = group * facts[${sizeAt}] + ${code};`).join('\n')}
      let at = group * ${groupWords};
      if (given.round == 0) {
        ${measures.map(({ update }) => update).join('\n')}
      } else {
        ${measures.map(({ refine = '' }) => refine).join('\n')}
      }
    }

    fn run(group: vec3u, lane: u32) {
      let described = given.firstPart + group.y * ${PART_WORDS + inputs.length * INPUT_WORDS};
      let start = group.x * ${TILE_ROWS};
      let end = min(start + ${TILE_ROWS}, facts[described]);
      if (start >= end) { return; }
      part = described;
      isGathering = given.copies > 0;
      ownCopy = lane % max(given.copies, 1) * given.copyWords;
      for (row = start + lane; row < end; row += ${LANES}) {
        if (!isDeleted()) { addRow(); }
      }
      if (given.copies == 0) { return; }
      workgroupBarrier();
      isGathering = false;
      for (var at = lane * ${groupWords}; at < given.groups * ${groupWords}; at += ${LANES * groupWords}) {
        ${measures.map(({ flush }) => flush).join('\n')}
      }
    }`;
  return {
    kernel: kernel({
      buffers: { facts: 'read u32', data: 'read u32', totals: 'read_write atomic<u32>' },
      parameters: ['firstPart', 'groups', 'copies', 'copyWords', 'round'],
      code,
    }),
    inputs,
    constants,
    digits,
    measures,
    groupWords,
    gatheredWords,
    rounds: measures.some(({ refine }) => refine) ? 2 : 1,
    size: lines.length + groupWords,
  };
}
