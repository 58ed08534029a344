// A physical plan with holes for the values of parameters, and for later versions of its tables.
import { childrenOf, type PhysicalPlan, type PhysicalQuery } from '../optimizer/physical-plan.js';
import { type Expr, isCall, type Literal, operand } from '../planner/expression.js';
import type { Table } from '../storage/table.js';

export interface Filling {
  /** By the number of the placeholder. */
  readonly literals: readonly Literal[];
  tableOf(planned: Table): Table;
}

type Fill = (filling: Filling) => unknown;

/** These are chosen without a look at the data, so they stay right whatever happens to it. */
const DATA_BLIND: readonly PhysicalPlan['kind'][] = ['scan', 'filter', 'compute', 'limit', 'values'];
/** A plan for so few rows costs about as much to make as to run. */
const FEW_ROWS = 1000;

/** Undefined if the part has no hole. Else its function copies what lies above the holes, and shares the rest. */
function compile(part: unknown, tables: Set<Table>): Fill | undefined {
  if (typeof part !== 'object' || part === null || ArrayBuffer.isView(part)) return undefined;
  const node = part as Table | Expr;
  if (node.kind === 'table') {
    tables.add(node);
    return (filling) => filling.tableOf(node);
  }
  if (isCall(node, 'placeholder')) {
    const number = Number((operand(node) as Literal).value);
    return ({ literals }) => literals[number];
  }
  if (part instanceof Map) {
    const entries = compile([...(part as Map<unknown, unknown>)], tables);
    return entries && ((filling) => new Map(entries(filling) as [unknown, unknown][]));
  }
  const holes = Object.entries(part).flatMap(([key, value]) => {
    const fill = compile(value, tables);
    return fill ? [{ key, fill }] : [];
  });
  if (holes.length === 0) return undefined;
  return (filling) => {
    const copy = (Array.isArray(part) ? part.slice() : { ...part }) as Record<string, unknown>;
    for (const { key, fill } of holes) copy[key] = fill(filling);
    return copy;
  };
}

export class PlanTemplate {
  readonly tables: readonly Table[];
  readonly suitsAnyRows: boolean;
  /** Other values could not make a much better plan. */
  readonly suitsAnyValues: boolean;
  private readonly filled: Fill | undefined;

  constructor(private readonly query: PhysicalQuery) {
    const tables = new Set<Table>();
    this.filled = compile(query, tables);
    this.tables = [...tables];
    const nodes = [query, ...query.shared.values()].map(({ plan }) => plan);
    for (const node of nodes) nodes.push(...childrenOf(node));
    this.suitsAnyRows = nodes.every(({ kind }) => DATA_BLIND.includes(kind));
    const joins = nodes.filter(({ kind }) => kind === 'join' || kind === 'join project');
    this.suitsAnyValues = joins.every((join) => query.estimatedRows(join) <= FEW_ROWS);
  }

  fill(filling: Filling): PhysicalQuery {
    return (this.filled?.(filling) as PhysicalQuery | undefined) ?? this.query;
  }
}
