// How far a query has come: the rows that its sources have given, of those that they are expected to give.
import { childrenOf, type PhysicalPlan, type PhysicalQuery } from '../optimizer/physical-plan.js';
import { rowCount } from '../storage/statistics.js';
import { sumOf } from '../types/arrays.js';
import type { Scheduler } from './scheduling/scheduler.js';

function sourceRows(node: PhysicalPlan, query: PhysicalQuery): number {
  if (node.kind === 'scan' && node.source.kind === 'scan') return rowCount(node.source.table);
  if (node.kind === 'file scan') return node.source.estimatedRows;
  return ['range', 'aggregate', 'sort', 'window', 'sweep', 'join project'].includes(node.kind)
    ? query.estimatedRows(node)
    : 0;
}

export class QueryProgress {
  /** For each node that starts pipelines, the rows that are still expected of it. */
  private readonly left = new Map<number, number>();
  private readonly total: number;
  private running = 0;

  constructor(
    query: PhysicalQuery,
    private readonly scheduler: Scheduler,
  ) {
    const nodes = [query, ...query.shared.values()].map(({ plan }) => plan);
    for (const node of nodes) {
      nodes.push(...childrenOf(node));
      this.left.set(node.id, sourceRows(node, query));
    }
    this.total = sumOf(this.left.values(), (rows) => rows);
  }

  get share(): number {
    const left = sumOf(this.left.values(), (rows) => rows) - this.running * this.scheduler.jobShare;
    return this.total > 0 ? 1 - left / this.total : 0;
  }

  async during(node: number, rows: number, job: () => Promise<void>): Promise<void> {
    const left = this.left.get(node) ?? 0;
    this.running = Math.min(rows, left);
    await job();
    this.left.set(node, left - this.running);
    this.running = 0;
  }
}
