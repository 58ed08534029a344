// postgres_fdw sends every column of a new row, so it is the coordinator that must know the defaults.
import { quoteString } from '../parser/quote.js';
import { numberLiteral } from '../planner/coercion.js';
import { literal } from '../planner/expression.js';
import type { TableColumn } from '../storage/table.js';
import { castValue } from '../types/cast-value.js';
import { formatValue } from '../types/format-value.js';
import { BOOLEAN, TEXT } from '../types/sql-type.js';

/** A clause of PostgreSQL's, which is empty without a default. Undefined for one that is neither a literal nor the present time. */
export function defaultClause({ default: initial, type }: Pick<TableColumn, 'default' | 'type'>): string | undefined {
  const { expression: node, source = '' } = initial ?? {};
  if (!node || node.kind === 'null') return '';
  if (/^(now\(\)|current_timestamp|current_date)$/i.test(source)) return " DEFAULT (now() AT TIME ZONE 'UTC')";
  const given = /^-?[\d.]+$/.test(source)
    ? numberLiteral(source)
    : node.kind === 'string'
      ? literal(node.text, TEXT)
      : node.kind === 'boolean'
        ? literal(node.value, BOOLEAN)
        : undefined;
  const value = given ? castValue(given.value, given.type, type) : null;
  return value === null ? undefined : ` DEFAULT ${quoteString(formatValue(value, type))}`;
}
