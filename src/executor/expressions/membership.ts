// IN with a list of literals: comparisons for a few, a hash table for more.
import { laneOf, writeValue } from '../../kernels/lanes.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { anyOf, call, type Literal, operand } from '../../planner/expression.js';
import { KeyEncoder, slotBitsFor } from '../rows/key-encoder.js';
import { layOutRows } from '../rows/row-layout.js';
import { type Implementation, resultBuffer } from './evaluator.js';

const MOST_COMPARISONS = 8;
const LINK_BYTES = 8;

export const membership: Implementation = (expr, compiler) => {
  const tested = operand(expr);
  const members = expr.args.slice(1) as Literal[];
  if (members.length <= MOST_COMPARISONS)
    return compiler.exact(anyOf(members.map((member) => call('=', [tested, member]))));

  const { workspace } = compiler;
  const lane = laneOf(tested.type);
  const layout = layOutRows([{ lane, nullable: false }], LINK_BYTES, []);
  const { words, texts, stride, reserved } = layout;
  const rows = workspace.arena.allocateZeroed(members.length * stride);
  for (const [i, { value }] of members.entries()) writeValue(value, lane, rows + i * stride, workspace.arena);
  if (lane === Lane.Float) kernels.canonicalizeFloats(rows, stride, members.length);
  const bits = slotBitsFor(members.length);
  const slots = workspace.arena.allocateZeroed(8 * 2 ** bits);
  const hashes = workspace.arena.allocate(members.length * 8);
  kernels.linkHashed(rows, stride, members.length, words, texts, 0, reserved, slots, 32 - bits, hashes);

  const evaluate = compiler.exact(tested);
  const encoder = new KeyEncoder(workspace, layout, 0);
  const chains = workspace.list();
  const result = resultBuffer(expr, compiler);
  return (batch) => {
    const vector = evaluate(batch);
    encoder.probe([vector], batch.count, slots, bits, chains);
    kernels.hasChain(chains, batch.count, result.data);
    return result.vector(vector.validity);
  };
};
