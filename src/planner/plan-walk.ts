// The parts of a plan node, whatever its kind.
import { type Column, type ColumnId, columnsOf, type ColumnSet, type Expr, readsAny } from './expression.js';
import type { Item, Plan, QueryPlan, SharedPlan } from './plan.js';
import { collapsesRows, columnsMadeBy, isTemporal, partitionOf } from './temporal/temporal-plan.js';

export function inputsOf(plan: Plan): readonly Plan[] {
  if (plan.kind === 'join') return [plan.left, plan.right];
  if ('inputs' in plan) return plan.inputs.map((input) => input.plan);
  return 'input' in plan ? [plan.input] : [];
}

/** A node whose inputs stay the same is kept, and with it all that is cached about it. */
export function mapInputs(plan: Plan, change: (input: Plan) => Plan): Plan {
  if (plan.kind === 'join') {
    const left = change(plan.left);
    const right = change(plan.right);
    return left === plan.left && right === plan.right ? plan : { ...plan, left, right };
  }
  if ('inputs' in plan)
    return { ...plan, inputs: plan.inputs.map((input) => ({ ...input, plan: change(input.plan) })) } as Plan;
  if (!('input' in plan)) return plan;
  const input = change(plan.input);
  return input === plan.input ? plan : { ...plan, input };
}

/** Changes the main plan and every shared one. */
export function mapPlans(query: QueryPlan, change: (plan: Plan) => Plan): QueryPlan {
  const shared = new Map<number, SharedPlan>();
  for (const [id, definition] of query.shared) shared.set(id, { ...definition, plan: change(definition.plan) });
  return { columns: query.columns, shared, plan: change(query.plan) };
}

/** Changes the node's own expressions, not those of its inputs. */
export function mapExpressions(plan: Plan, change: (expr: Expr) => Expr): Plan {
  const changeItem = ({ column, expr }: Item): Item => ({ column, expr: change(expr) });
  switch (plan.kind) {
    case 'filter':
      return { ...plan, conditions: plan.conditions.map((condition) => change(condition)) };
    case 'compute':
      return { ...plan, items: plan.items.map(changeItem) };
    case 'aggregate': {
      const aggregates = plan.aggregates.map((call) => ({
        ...call,
        argument: call.argument && change(call.argument),
        second: call.second && change(call.second),
        filter: call.filter && change(call.filter),
      }));
      return { ...plan, keys: plan.keys.map(changeItem), aggregates };
    }
    case 'join': {
      const mark = plan.mark && { ...plan.mark, test: plan.mark.test && change(plan.mark.test) };
      return { ...plan, conditions: plan.conditions.map((condition) => change(condition)), mark };
    }
    default:
      return plan;
  }
}

export function expressionsOf(plan: Plan): readonly Expr[] {
  if (plan.kind === 'filter') return plan.conditions;
  if (plan.kind === 'compute') return plan.items.map(({ expr }) => expr);
  const found: Expr[] = [];
  mapExpressions(plan, (expr) => {
    found.push(expr);
    return expr;
  });
  return found;
}

export type Columns = ReadonlyMap<ColumnId, Column>;

function listOutputs(plan: Plan): Column[] {
  if (isTemporal(plan))
    return [...(collapsesRows(plan) ? partitionOf(plan) : outputsOf(plan.input).values()), ...columnsMadeBy(plan)];
  switch (plan.kind) {
    case 'scan':
    case 'file':
    case 'shared':
    case 'work':
      return plan.columns.map(({ column }) => column);
    case 'values':
    case 'union':
    case 'recursive':
      return [...plan.columns];
    case 'join project':
      return [...plan.ends.flatMap(({ columns }) => columns), ...plan.totals.map(({ column }) => column)];
    case 'range':
      return [plan.column];
    case 'compute':
      return [...outputsOf(plan.input).values(), ...plan.items.map(({ column }) => column)];
    case 'repeat':
      return [...outputsOf(plan.input).values(), ...(plan.ordinal ? [plan.ordinal] : [])];
    case 'window':
      return [...outputsOf(plan.input).values(), ...plan.calls.map(({ column }) => column)];
    case 'aggregate':
      return [...plan.keys, ...plan.aggregates].map(({ column }) => column);
    case 'join': {
      const added = plan.mark
        ? [plan.mark.column]
        : plan.type === 'semi' || plan.type === 'anti'
          ? []
          : outputsOf(plan.right).values();
      return [...outputsOf(plan.left).values(), ...added];
    }
    default:
      return [...outputsOf(plan.input).values()];
  }
}

const outputs = new WeakMap<Plan, Columns>();

export function outputsOf(plan: Plan): Columns {
  if (plan.kind === 'filter' || plan.kind === 'order') return outputsOf(plan.input);
  let columns = outputs.get(plan);
  if (!columns) outputs.set(plan, (columns = columnsOf(listOutputs(plan))));
  return columns;
}

/** Whether any expression anywhere in the plan reads one of `columns`. */
export function planReads(plan: Plan, columns: ColumnSet): boolean {
  return (
    expressionsOf(plan).some((expr) => readsAny(expr, columns)) ||
    inputsOf(plan).some((input) => planReads(input, columns))
  );
}

/** Adds every column that an expression anywhere in the plan reads to `found`. */
export function columnsReadBy(plan: Plan, found = new Map<ColumnId, Column>()): Columns {
  columnsOf(expressionsOf(plan), found);
  for (const input of inputsOf(plan)) columnsReadBy(input, found);
  return found;
}

/** The columns that the plan reads from the queries around it. */
export function outerColumnsOf(plan: Plan): Column[] {
  const read = new Map(columnsReadBy(plan));
  const forgetOwn = (node: Plan): void => {
    for (const id of outputsOf(node).keys()) read.delete(id);
    inputsOf(node).forEach(forgetOwn);
  };
  forgetOwn(plan);
  return [...read.values()];
}

/** What is certain about the number of its rows. */
export function rowBounds(plan: Plan): 'one' | 'at most one' | 'any' {
  if (plan.kind === 'aggregate') return plan.keys.length === 0 ? 'one' : 'any';
  if (plan.kind === 'values') return plan.rows.length === 1 ? 'one' : 'any';
  if (plan.kind === 'order') return plan.limit <= 1 && plan.partition.length === 0 ? 'at most one' : 'any';
  if (plan.kind === 'filter') return rowBounds(plan.input) === 'any' ? 'any' : 'at most one';
  return plan.kind === 'compute' ? rowBounds(plan.input) : 'any';
}
