// A view that groups across shards, as a grouping on each shard and a small one over their results. postgres_fdw cannot do this itself.
import type { SelectItem } from '../parser/ast.js';
import { quoteName } from '../parser/quote.js';
import type { Column, ColumnId, Expr } from '../planner/expression.js';
import { type Aggregate, isLimited, type Plan, type QueryPlan } from '../planner/plan.js';
import type { Field } from '../server/values/wire-types.js';
import type { View } from '../storage/catalog.js';
import { defined } from '../types/errors.js';
import { distinctNames, foldName } from '../types/names.js';
import { BIGINT } from '../types/sql-type.js';

export interface PartialAggregation {
  /** What is grouped. */
  readonly input: Plan;
  groupsBy(columns: ReadonlySet<ColumnId>): boolean;
  /** The query of each shard, with its columns. */
  readonly sql: string;
  readonly fields: readonly Field[];
  /** In PostgreSQL's SQL, an expression over those for each column of the view. */
  readonly finals: readonly string[];
  readonly keys: readonly string[];
}

/** The grouping at the top of a plan, and what the outputs are in terms of its own. */
function topGrouping(plan: Plan, outputs: readonly Expr[]): [Aggregate, readonly Expr[]] | undefined {
  if (plan.kind === 'aggregate') return [plan, outputs];
  if (plan.kind === 'order' && !isLimited(plan)) return topGrouping(plan.input, outputs);
  if (plan.kind !== 'compute') return undefined;
  const definitionOf = (expr: Expr): Expr => plan.items.find(({ column }) => isSame(expr, column))?.expr ?? expr;
  return topGrouping(plan.input, outputs.map(definitionOf));
}

function isSame(expr: Expr, { id }: Column): boolean {
  return expr.kind === 'column' && expr.id === id;
}

/** In the text that it was parsed from. */
function endOf(item: SelectItem): number {
  if (item.kind === 'star' || !item.alias) return item.at.offset + (item.kind === 'star' ? 1 : item.source.length);
  const { text, at } = item.alias;
  return at.offset + (at.text[at.offset] === '"' ? quoteName(text) : text).length;
}

function finalOf(name: string, { type }: Column, part: string): string | undefined {
  if (name === 'count' || name === 'sum') return `sum(${part})${type.kind === 'bigint' ? '::bigint' : ''}`;
  if ((name !== 'min' && name !== 'max') || type.kind === 'blob') return undefined;
  return `${type.kind === 'boolean' ? (name === 'min' ? 'bool_and' : 'bool_or') : name}(${part})`;
}

/** Undefined unless the view gives all its keys, and beside them only count, sum, min, max and avg. */
export function partialAggregation(view: View, { plan, columns }: QueryPlan): PartialAggregation | undefined {
  const [grouping, outputs = []] = topGrouping(plan, columns) ?? [];
  const { body, at } = view.query;
  if (!grouping || body.kind !== 'select' || body.items.length !== columns.length) return undefined;
  if (!grouping.keys.every(({ column }) => outputs.some((output) => isSame(output, column)))) return undefined;
  const names = distinctNames([...view.columns, ...view.columns.map((_, i) => `count_${i + 1}`)]).map(foldName);
  const fields = columns.map(({ type }, i) => ({ name: defined(names[i]), type }));
  const [finals, keys, counts] = [[], [], []] as [string[], string[], string[]];
  const edits: [offset: number, length: number, replacement: string][] = [];
  for (const [i, item] of body.items.entries()) {
    const [output, part] = [defined(outputs[i]), quoteName(defined(names[i]))];
    const call = grouping.aggregates.find(({ column }) => isSame(output, column));
    if (item.kind !== 'expression' || call?.distinct) return undefined;
    const [, averaged] = (call?.name === 'avg' && /^(?:avg|mean)\b(.*)$/is.exec(item.source)) || [];
    let final = call && finalOf(call.name, call.column, part);
    if (averaged !== undefined) {
      const count = defined(names[columns.length + i]);
      edits.push([item.at.offset, item.source.length, `total${averaged}`]);
      counts.push(`count${averaged}`);
      fields.push({ name: count, type: BIGINT });
      final = `sum(${part}) / nullif(sum(${quoteName(count)}), 0)`;
    } else if (grouping.keys.some(({ column }) => isSame(output, column))) keys.push((final = part));
    if (final === undefined) return undefined;
    finals.push(final);
  }
  // The counts come last, since GROUP BY may name positions.
  const last = defined(body.items.at(-1));
  edits.push([endOf(last), 0, counts.map((count) => `, ${count}`).join('')]);
  const sql = edits.reduceRight(
    (text, [offset, length, replacement]) =>
      text.slice(0, offset - at.offset) + replacement + text.slice(offset - at.offset + length),
    view.source,
  );
  const groupsBy = (spread: ReadonlySet<ColumnId>): boolean =>
    grouping.keys.some(({ expr }) => expr.kind === 'column' && spread.has(expr.id));
  return { input: grouping.input, groupsBy, sql, fields, finals, keys };
}
