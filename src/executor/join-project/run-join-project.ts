// JoinProject: the inputs become sparse matrices, and their product streams out a few rows at a time.
import type { Arena } from '../../kernels/arena.js';
import { Symmetry } from '../../kernels/assembly/abi.js';
import { readI64 } from '../../kernels/runtime.js';
import type { JoinProject } from '../../optimizer/physical-plan.js';
import { defined } from '../../types/errors.js';
import type { Execution, Stream } from '../execution.js';
import { Chain } from './chain.js';
import { estimateSize } from './estimate-size.js';
import { type Loaded, loadFactors } from './load-factors.js';
import { compress, entryCount, type Rows } from './matrix.js';
import { planProduct, prepareProduct, type Product, type Request } from './prepare-product.js';
import { productWaves } from './product-waves.js';
import type { ResultSourceSpec } from './result-source.js';
import type { Split } from './thresholds.js';
import { prepareTriangles, type Triangles } from './triangles.js';

const SYMMETRIES = { none: Symmetry.None, mirrored: Symmetry.Mirrored, unordered: Symmetry.Unordered } as const;

function requestOf({ symmetry, minimum }: JoinProject, { channels, totals }: Loaded): Request {
  const counted = totals.find(({ column }) => column.id === minimum?.column.id);
  return {
    symmetry: SYMMETRIES[symmetry],
    channels,
    countsKeys: totals.some(({ channel }) => channel === undefined),
    minimum:
      minimum && counted && counted.shadow === undefined
        ? { count: minimum.count, channel: counted.channel }
        : undefined,
  };
}

function describeSplit(size: number, { rows, keys, columns }: Split): string {
  const degrees = [rows, keys, columns].map(({ degree }) => (degree < Infinity ? degree : 'infinity'));
  return `estimated Z=${Math.round(size)} thresholds=${degrees.join('/')}`;
}

function describeWork({ split, heavy, paths, symmetry }: Product, lightPaths: bigint): string {
  const { rows, keys, columns } = split;
  const pairs = symmetry === Symmetry.None ? rows.count * columns.count : (rows.count * (rows.count + 1)) / 2;
  const repairs = heavy?.repaired ? ` repaired=${heavy.repaired}` : '';
  const heavyWork = heavy
    ? ` heavy pairs=${pairs} ${heavy.kernel}=${rows.count}x${keys.count}x${columns.count}${repairs}`
    : '';
  return `join=${paths} light paths=${lightPaths}${heavyWork}`;
}

function sourceOf(
  node: JoinProject,
  loaded: Loaded,
  work: ResultSourceSpec['work'],
  rows: number,
  walked = 0,
): ResultSourceSpec {
  const ends = node.ends.flatMap(({ domain, columns }, end) =>
    columns.map((column, position) => ({ column, end, position, domain: defined(loaded.domains[domain]) })),
  );
  const columns = [...ends, ...loaded.totals].filter(({ column }) => node.outputs.some(({ id }) => id === column.id));
  return {
    kind: 'join project',
    node: node.id,
    work,
    morsels: work.bounds.length - 1,
    rows,
    columns,
    walked,
  };
}

async function pairStreams(node: JoinProject, loaded: Loaded, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { settings, resources } = execution;
  const chain = new Chain(node, loaded, execution, arena);
  const sides = await chain.last();
  const product = await execution.pace(node, prepareProduct(sides, requestOf(node, loaded), settings, arena));
  // The scheduler wakes the workers at once only for much work, and a heavy path is next to none.
  const steps = product.paths - product.split.keys.weight + product.split.rows.count * product.split.columns.count;
  const walked = execution.isProfiled ? resources.arena.allocateZeroed(8) : 0;
  async function* sources(): AsyncGenerator<ResultSourceSpec> {
    for await (const wave of productWaves(node, product, execution, arena))
      yield sourceOf(node, loaded, wave, steps, walked);
  }
  const streams: Stream[] = [{ source: { kind: 'waves', waves: sources() }, operators: [] }];
  if (!execution.isProfiled) return streams;
  const size = await resources.scheduler.pace(estimateSize(...sides, settings, arena));
  const order = node.inputs.length > 2 ? ` order=${chain.order}` : '';
  execution.note(node, () => `${describeSplit(size, product.split)} ${describeWork(product, readI64(walked))}${order}`);
  return streams;
}

async function sizeStreams(node: JoinProject, loaded: Loaded, execution: Execution, arena: Arena): Promise<Stream[]> {
  const sides = await new Chain(node, loaded, execution, arena).last();
  const size = await execution.pace(node, estimateSize(...sides, execution.settings, arena));
  const row = node.outputs.map(() => size);
  return [{ source: { kind: 'values', node: node.id, columns: node.outputs, rows: [row] }, operators: [] }];
}

async function triangleStreams(
  node: JoinProject,
  loaded: Loaded,
  execution: Execution,
  arena: Arena,
): Promise<Stream[]> {
  const relations: Rows[] = [];
  for (const factor of loaded.factors) {
    relations.push(await execution.pace(node, compress(factor, 0, loaded.channels, arena)));
    factor.arena.reset();
  }
  const [first, second = first, closing = first] = relations as [Rows, ...Rows[]];
  const steps = prepareTriangles([first, second, closing], node.ends.length > 0, execution.settings, arena);
  const triangles: Triangles = await execution.pace(node, steps);
  const { degree, count } = triangles.heavy;
  execution.note(node, `threshold=${degree < Infinity ? degree : 'infinity'} heavy=${count} of ${second.count}`);
  execution.placementOf(node).decline('the device has no kernel for triangles');
  const paths = (entryCount(first) * entryCount(second)) / Math.max(second.count, 1);
  return [{ source: sourceOf(node, loaded, triangles, paths), operators: [] }];
}

const GOALS = { pairs: pairStreams, size: sizeStreams, triangles: triangleStreams };

export async function joinProjectStreams(node: JoinProject, execution: Execution, arena: Arena): Promise<Stream[]> {
  return GOALS[node.goal](node, await loadFactors(node, execution, arena), execution, arena);
}

/** For EXPLAIN: reads the inputs, and gives the estimate and the thresholds of the first product without computing it. */
export async function forecast(node: JoinProject, execution: Execution, arena: Arena): Promise<string> {
  const { settings } = execution;
  const loaded = await loadFactors(node, execution, arena);
  const { position, sides } = await new Chain(node, loaded, execution, arena).next();
  const isChain = node.inputs.length > 2;
  const request = { ...requestOf(node, loaded), ...(isChain && { minimum: undefined }) };
  const { split } = await execution.pace(node, planProduct(sides, request, settings, arena));
  const size = await execution.pace(node, estimateSize(...sides, settings, arena));
  return (isChain ? `first=(${position + 1} ${position + 2}) ` : '') + describeSplit(size, split);
}
