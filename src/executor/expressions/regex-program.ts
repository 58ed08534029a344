// Lays out, for the kernels, the program into which re2js has compiled a regular expression.
import type { RE2JS } from 're2js';
import type { Arena } from '../../kernels/arena.js';
import {
  GROUP_SLOTS,
  Place,
  REGEX_SCRATCH_BYTES,
  RegexField,
  StepField,
  StepKind,
} from '../../kernels/assembly/regex-abi.js';
import { setWord, writeRecord, writeWords } from '../../kernels/records.js';
import { bytesAt } from '../../kernels/runtime.js';
import { defined } from '../../types/errors.js';

/** RE2's operations, of which re2js exports no names. */
enum Op {
  Alt = 1,
  Capture = 3,
  EmptyWidth = 4,
  Fail = 5,
  Match = 6,
  Nop = 7,
  Rune = 8,
  Rune1 = 9,
  AnyRune = 10,
  AnyRuneButNewline = 11,
}

interface Instruction {
  readonly op: Op;
  readonly out: number;
  readonly arg: number;
  /** One code point, or the ends of ranges. */
  readonly runes: Int32Array;
  matchRune(point: number): boolean;
}

interface Program {
  readonly inst: readonly Instruction[];
  readonly start: number;
  startCond(): number;
}

const MOST_INSTRUCTIONS = 1000;
const STEP_BYTES = 4 * (StepField.Ranges + 1);
const ASCII = 128;
const FOLDS_CASE = 1;

function isClass({ op }: Instruction): boolean {
  return op >= Op.Rune;
}

function writeTable(size: number, has: (byte: number) => boolean, arena: Arena): number {
  const table = arena.allocate(size);
  bytesAt(table, size).set(Uint8Array.from({ length: size }, (_, byte) => Number(has(byte))));
  return table;
}

function classFields(instruction: Instruction, arena: Arena): Record<number, number> {
  const { runes, arg } = instruction;
  const ranges = runes.length === 1 ? [...runes, ...runes] : [...runes];
  const isFolded = runes.length === 1 && (arg & FOLDS_CASE) !== 0;
  return {
    [StepField.Kind]: StepKind.Class,
    [StepField.Other]: writeTable(ASCII, (byte) => instruction.matchRune(byte), arena),
    [StepField.Number]: ranges.length / 2,
    [StepField.Ranges]: isFolded ? 0 : writeWords(arena, ranges),
  };
}

/** 0 if a match can be empty. Any character beyond ASCII is taken to be possible. */
function firstBytesOf({ inst, start }: Program, arena: Arena): number {
  const reached = new Set([defined(inst[start])]);
  for (const instruction of reached) {
    const { op, out, arg } = instruction;
    if (op === Op.Match) return 0;
    if (!isClass(instruction) && op !== Op.Fail) reached.add(defined(inst[out]));
    if (op === Op.Alt) reached.add(defined(inst[arg]));
  }
  const classes = [...reached].filter(isClass);
  return writeTable(256, (byte) => byte >= 0xc0 || (byte < ASCII && classes.some((one) => one.matchRune(byte))), arena);
}

/** Undefined for one that the kernels cannot run. */
export function writeRegex(expression: RE2JS, wantsWhole: boolean, arena: Arena): number | undefined {
  const program = expression.re2().prog as Program;
  const { inst } = program;
  if (inst.length > MOST_INSTRUCTIONS || !inst.every(({ op }) => op in Op)) return undefined;
  const steps = arena.allocateZeroed(inst.length * STEP_BYTES);
  const stepOf = (index: number): number => steps + index * STEP_BYTES;
  let splits = 0;
  const fieldsOf = (instruction: Instruction, index: number): Record<number, number> => {
    const { op, out, arg } = instruction;
    if (isClass(instruction)) return classFields(instruction, arena);
    if (op === Op.Match || op === Op.Fail)
      return { [StepField.Kind]: op === Op.Match ? StepKind.Match : StepKind.Fail };
    if (op === Op.Capture && arg < GROUP_SLOTS) return { [StepField.Kind]: StepKind.Save, [StepField.Number]: arg };
    if (op !== Op.Alt) return { [StepField.Kind]: StepKind.Assert, [StepField.Number]: op === Op.EmptyWidth ? arg : 0 };
    const next = defined(inst[out]);
    const kind = isClass(next) && next.out === index ? StepKind.Loop : StepKind.Split;
    return { [StepField.Kind]: kind, [StepField.Other]: stepOf(arg), [StepField.Number]: splits++ };
  };
  for (const [index, instruction] of inst.entries()) {
    const fields = { ...fieldsOf(instruction, index), [StepField.Next]: stepOf(instruction.out) };
    for (const [field, word] of Object.entries(fields)) setWord(stepOf(index), Number(field), word);
  }
  return writeRecord(arena, {
    [RegexField.Start]: stepOf(program.start),
    [RegexField.Splits]: splits,
    [RegexField.FirstBytes]: firstBytesOf(program, arena),
    [RegexField.IsAnchored]: Number(wantsWhole || (program.startCond() & Place.TextStart) !== 0),
    [RegexField.WantsWhole]: Number(wantsWhole),
    [RegexField.Scratch]: arena.allocate(REGEX_SCRATCH_BYTES),
  });
}
