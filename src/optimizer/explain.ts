// Physical plans as text.
import { type Expr, isCall, operand } from '../planner/expression.js';
import type { AggregateCall } from '../planner/plan.js';
import { defined } from '../types/errors.js';
import { formatLiteral } from '../types/format-value.js';
import { typeName } from '../types/sql-type.js';
import { chooseIndex } from './choose-index.js';
import {
  childrenOf,
  type Join,
  type JoinProject,
  type PhysicalPlan,
  type PhysicalQuery,
  type Reduce,
  type Scan,
  type Sort,
  type Window,
} from './physical-plan.js';

/** What one node did. Its time is summed over threads, and excludes its inputs. */
export interface Measurement {
  readonly rows: number;
  readonly milliseconds: number;
  /** A choice that was only made as it ran. */
  readonly note?: string;
  readonly usedDevice?: boolean;
}

const FILE_SCANS = {
  csv: 'Csv',
  json: 'Json',
  parquet: 'Parquet',
  arrow: 'Arrow',
  memory: 'Data',
  transactions: 'Transaction',
};

const INFIX = new Map<string, string>([
  ...['=', '<>', '<', '<=', '>', '>=', '+', '-', '*', '/', '%', '||', 'and', 'or'].map(
    (name) => [name, name.toUpperCase()] as const,
  ),
  ['not_distinct', 'IS NOT DISTINCT FROM'],
]);
const MOST_ITEMS_SHOWN = 12;

function list<T>(items: readonly T[], format: (item: T) => string, separator = ', '): string {
  const shown = items.slice(0, MOST_ITEMS_SHOWN).map(format);
  return (items.length > shown.length ? [...shown, `... ${items.length - shown.length} more`] : shown).join(separator);
}

function formatOperand(expr: Expr): string {
  return expr.kind === 'call' && INFIX.has(expr.name) ? `(${formatExpr(expr)})` : formatExpr(expr);
}

function formatExpr(expr: Expr): string {
  if (expr.kind === 'column') return expr.name;
  if (expr.kind === 'literal') return formatLiteral(expr.value, expr.type);
  const infix = INFIX.get(expr.name);
  if (infix) return list(expr.args, formatOperand, ` ${infix} `);
  const [first = expr, ...rest] = expr.args;
  switch (expr.name) {
    case 'not':
      return isCall(first, 'is_null') ? `${formatOperand(operand(first))} IS NOT NULL` : `NOT ${formatOperand(first)}`;
    case 'is_null':
      return `${formatOperand(first)} IS NULL`;
    case 'in':
      return `${formatOperand(first)} IN (${list(rest, formatExpr)})`;
    case 'like':
      return `${formatOperand(first)} LIKE ${formatOperand(operand(expr, 1))}`;
    case 'library':
    case 'foreign':
      return `${formatExpr(first).slice(1, -1).split(' ')[0] ?? ''}(${list(rest, formatExpr)})`;
    case 'random':
      return 'random()';
    case 'cast':
    case 'saturate':
      return `${formatOperand(first)}::${typeName(expr.type)}`;
    default:
      return `${expr.name}(${list(expr.args, formatExpr)})`;
  }
}

function formatConditions(conditions: readonly Expr[]): string {
  return list(
    conditions,
    (condition) => (isCall(condition, 'or') ? formatOperand(condition) : formatExpr(condition)),
    ' AND ',
  );
}

function formatAggregate({ name, argument, distinct, filter }: AggregateCall): string {
  return `${name}(${distinct ? 'DISTINCT ' : ''}${argument ? formatExpr(argument) : '*'})${filter ? ` FILTER (${formatExpr(filter)})` : ''}`;
}

/** `text` after its label, or nothing if it is empty. */
function clause(label: string, text: string): string {
  return text === '' ? '' : ` ${label} ${text}`;
}

function formatLimit({ limit, offset }: { limit: number; offset: number }): string {
  return (limit < Infinity ? ` limit ${limit}` : '') + (offset > 0 ? ` offset ${offset}` : '');
}

function formatOrder({ keys, partition }: Sort | Window, limit: string): string {
  const terms = list(keys, ({ column, descending }) => `${column.name}${descending ? ' DESC' : ''}`);
  return clause('by', terms) + limit + clause('for each', list(partition, formatExpr));
}

function scanName(node: Scan, query: PhysicalQuery): string {
  const { source } = node;
  if (source.kind === 'work') return `WorkScan #${source.id}`;
  if (source.kind === 'shared') return `SharedScan ${defined(query.shared.get(source.id)).name} #${source.id}`;
  const index = chooseIndex(node)?.index;
  return index ? `IndexScan ${source.table.name} using ${index.name}` : `Scan ${source.table.name}`;
}

function describeScan(node: Scan, query: PhysicalQuery): string {
  const { outputs, conditions, keyFilters } = node;
  const name = node.slicing ? `PTree${scanName(node, query)} using ${node.slicing.index.name}` : scanName(node, query);
  const filtered = list([...new Set(keyFilters.map(({ column }) => column.name))], String);
  return `${name} [${list(outputs, formatExpr)}]${clause('where', formatConditions(conditions))}${clause('with key filter on', filtered)}`;
}

function describeJoin({ type, keys, residual, ranges }: Join): string {
  const equalities = list(
    keys,
    ({ probe, build, nullsEqual }) =>
      `${formatOperand(probe)} ${nullsEqual ? 'IS NOT DISTINCT FROM' : '='} ${formatOperand(build.expr)}`,
    ' AND ',
  );
  return `${ranges.length > 0 ? 'RangeJoin' : keys.length > 0 ? 'HashJoin' : 'NestedLoopJoin'} ${type}${clause('on', equalities)}${clause('where', formatConditions(residual))}`;
}

function describeJoinProject({ goal, inputs, ends, totals, symmetry, minimum }: JoinProject): string {
  const columns = list(
    ends.flatMap((end) => end.columns),
    formatExpr,
  );
  if (goal === 'triangles') return `JoinProject triangles${clause('of', columns)}`;
  const keys = list(
    inputs.slice(0, Math.max(inputs.length - 1, 1)),
    ({ ends }) => list(ends[1].columns, formatExpr),
    '; ',
  );
  if (goal === 'size') return `JoinSizeEstimate on ${keys}`;
  const results = list(totals, ({ over, weights }) => {
    const factors = weights.filter((weight) => weight !== undefined);
    return over === 'keys'
      ? 'count(DISTINCT key)'
      : factors.length === 0
        ? 'count(*)'
        : `sum(${list(factors, formatExpr, ' * ')})`;
  });
  const least = minimum ? ` at least ${minimum.count}` : '';
  return `JoinProject${symmetry === 'none' ? '' : ' symmetric'} [${columns}] on ${keys}${clause('with', results)}${least}`;
}

function describeReduce({ to, amount, dimensions, partition, apart, approximate }: Reduce): string {
  const goal = to === 'rows' ? `${amount} rows` : `error ${amount}`;
  const means = list(dimensions, ({ column, weight }) => (weight === 1 ? column.name : `${column.name} * ${weight}`));
  const groups = clause('by', list(partition, formatExpr)) + clause('for each', list(apart, formatExpr));
  return `TemporalAggregate reduce to ${goal}${approximate ? ' approximately' : ''} of ${means}${groups}`;
}

function describe(node: PhysicalPlan, query: PhysicalQuery): string {
  switch (node.kind) {
    case 'scan':
      return describeScan(node, query);
    case 'summary': {
      const { source, slicing, keys, measures } = node;
      const results = list(measures, ({ name, argument }) => `${name}(${argument ? formatExpr(argument) : '*'})`);
      const where = clause('where', formatConditions(slicing.conditions));
      return `PTreeScan ${source.table.name} using ${slicing.index.name}${clause('for', results)}${clause('by', list(keys, formatExpr))}${where}`;
    }
    case 'file scan':
      return `${FILE_SCANS[node.source.format]}Scan ${JSON.stringify(node.source.path)} [${list(node.outputs, formatExpr)}]`;
    case 'join project':
      return describeJoinProject(node);
    case 'values':
      return node.rows.length === 0 ? 'Empty' : 'Values';
    case 'range':
      return `Range from ${node.start} by ${node.step}`;
    case 'filter':
      return `Filter ${formatConditions(node.conditions)}`;
    case 'compute':
      return `Compute ${list(node.items, ({ expr }) => formatExpr(expr))}`;
    case 'join':
      return describeJoin(node);
    case 'aggregate': {
      const name = node.keys.length === 0 ? 'Aggregate' : node.isArray ? 'ArrayAggregate' : 'HashAggregate';
      return (
        `${name} ${list(node.aggregates, formatAggregate)}`.trim() +
        clause(
          'by',
          list(node.keys, ({ expr }) => formatExpr(expr)),
        )
      );
    }
    case 'limit':
      return `Limit${formatLimit(node).replace('limit ', '')}`;
    case 'sort':
      return `${node.topN ? 'TopN' : 'Sort'}${formatOrder(node, formatLimit(node))}`;
    case 'window':
      return `Window ${list(node.calls, ({ name, args }) => `${name}(${list(args, formatExpr)})`)}${formatOrder(node, '')}`;
    case 'recursive':
      return `Recursive${node.distinct ? 'Union' : 'UnionAll'} #${node.work}`;
    case 'union':
      return 'UnionAll';
    case 'periods':
      return `${node.leaving ? 'PeriodEvents' : 'Periods'} [${node.start.name}, ${node.end.name}${node.closed ? ']' : ')'}${node.spans ? ' in spans' : ''}`;
    case 'sweep': {
      const calls = list(node.calls, ({ name, args }) => `${name}(${list(args, formatExpr) || '*'})`);
      return `TemporalAggregate sweep ${calls}`.trim() + clause('by', list(node.partition, formatExpr));
    }
    case 'split':
      return `TemporalAggregate split${clause('by', list(node.partition, formatExpr))}`;
    case 'reduce':
      return describeReduce(node);
    case 'repeat':
      return `Repeat ${node.times.name}`;
  }
}

/** One line for each operator, with its inputs indented below it. A join's build side is its second input. */
export function explain(query: PhysicalQuery, measure: (node: PhysicalPlan) => Partial<Measurement>): string[] {
  const linesOf = (node: PhysicalPlan, indent: string): string[] => {
    const figures = [`estimated=${Math.round(query.estimatedRows(node))}`];
    const { rows, milliseconds, note, usedDevice } = measure(node);
    if (milliseconds !== undefined) figures.push(`rows=${String(rows)}`, `time=${milliseconds.toFixed(2)}ms`);
    if (note) figures.push(note);
    return [
      `${indent}${describe(node, query)}${usedDevice ? ' [gpu]' : ''}  (${figures.join(' ')})`,
      ...childrenOf(node).flatMap((child) => linesOf(child, `${indent}  `)),
    ];
  };
  return [
    ...linesOf(query.plan, ''),
    ...[...query.shared].flatMap(([id, { name, plan }]) => [`Shared ${name} #${id}`, ...linesOf(plan, '  ')]),
  ];
}
