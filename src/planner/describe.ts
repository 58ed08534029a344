// DESCRIBE and SUMMARIZE, as queries.
import type * as ast from '../parser/ast.js';
import { parseOne } from '../parser/parse.js';
import { quoteString } from '../parser/quote.js';
import { type Table, uniqueIndexes } from '../storage/table.js';
import { defined } from '../types/errors.js';
import { isNumeric, typeName } from '../types/sql-type.js';
import { bindNamed } from './bind-from.js';
import { listing } from './listing.js';
import type { NamedRelation, Scope } from './scope.js';

function bindSubject(subject: ast.Describe['subject'], scope: Scope): NamedRelation {
  return 'kind' in subject ? scope.binding.bindQuery(subject, scope) : bindNamed(subject, scope);
}

function keyMark(table: Table | undefined, name: string): string | null {
  const roles = table
    ? uniqueIndexes(table)
        .filter(({ columns }) => columns.includes(name))
        .map(({ role }) => role)
    : [];
  return roles.includes('primary key') ? 'PRI' : roles.length > 0 ? 'UNI' : null;
}

export function describe(subject: ast.Describe['subject'], scope: Scope): NamedRelation {
  const { plan, columns, names } = bindSubject(subject, scope);
  const table =
    !('kind' in subject) && plan.kind === 'scan' && scope.binding.environment.catalog.find(subject.text) === plan.table
      ? plan.table
      : undefined;
  const rows = columns.map(({ type }, i) => {
    const name = defined(names[i]);
    const { notNull, identity, default: initial } = table?.columns[i] ?? {};
    return [
      name,
      typeName(type),
      notNull ? 'NO' : 'YES',
      keyMark(table, name),
      initial?.source ?? null,
      identity ? 'identity' : null,
    ];
  });
  return listing('column_name column_type null key default extra', rows, scope.binding);
}

/** Each statistic's name and SQL, for a column `c`; and whether only numbers have it. */
const STATISTICS: readonly (readonly [name: string, sql: string, ofNumbers?: true])[] = [
  ['min', 'min(c)::TEXT'],
  ['max', 'max(c)::TEXT'],
  ['approx_unique', 'approx_count_distinct(c)'],
  ['avg', 'avg(c)', true],
  ['std', 'stddev(c)', true],
  ['q25', 'quantile_cont(c, 0.25)', true],
  ['q50', 'quantile_cont(c, 0.5)', true],
  ['q75', 'quantile_cont(c, 0.75)', true],
  ['count', 'count(*)'],
  ['null_percentage', 'round(100.0 * (count(*) - count(c)) / count(*), 2)'],
];

/** The subject runs once, and each of its columns is then summed up on its own. */
export function summarize(subject: ast.Describe['subject'], outer: Scope): NamedRelation {
  const { binding } = outer;
  const relation = bindSubject(subject, outer);
  const aliases = relation.columns.map((_, i) => `c${i}`);
  const selects = relation.columns.map(({ type }, i) => {
    const items = STATISTICS.map(
      ([name, sql, ofNumbers]) => `${ofNumbers && !isNumeric(type) ? 'NULL::DOUBLE' : sql} AS ${name}`,
    );
    const label = `${quoteString(defined(relation.names[i]))} AS column_name, ${quoteString(typeName(type))} AS column_type`;
    return `SELECT ${label}, ${items.join()} FROM (SELECT c${i} AS c FROM stored)`;
  });
  const scope = outer.child();
  scope.commonTables.set('subject', {
    name: 'subject',
    instantiate: () => ({ ...bindSubject(subject, outer), names: aliases }),
  });
  const storage = relation.plan.kind === 'scan' ? 'NOT MATERIALIZED' : 'MATERIALIZED';
  return binding.bindQuery(
    parseOne('query', `WITH stored AS ${storage} (FROM subject) ${selects.join(' UNION ALL ')}`),
    scope,
  );
}
