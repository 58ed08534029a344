// A table's definition as SQL text.
import { spellName } from '../parser/spell-name.js';
import type { Check, ForeignKey, Index, Table, TableColumn } from '../storage/table.js';
import { typeName } from '../types/sql-type.js';

/** The grammar takes 18 digits. Beyond that, it is the rows that carry an identity to its position. */
const FARTHEST_START = 10n ** 18n - 1n;

export function nameList(names: readonly string[]): string {
  return names.map(spellName).join(', ');
}

function columnSql({ name, type, notNull, default: initial, identity }: TableColumn): string {
  const head = `${spellName(name)} ${typeName(type)}`;
  if (!identity) return `${head}${notNull ? ' NOT NULL' : ''}${initial ? ` DEFAULT ${initial.source}` : ''}`;
  const { always, start: next, step } = identity;
  const start = next > FARTHEST_START ? FARTHEST_START : next < -FARTHEST_START ? -FARTHEST_START : next;
  const options = [...(start === 1n ? [] : [`START WITH ${start}`]), ...(step === 1n ? [] : [`INCREMENT BY ${step}`])];
  return `${head} GENERATED ${always ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY${options.length > 0 ? ` (${options.join(' ')})` : ''}`;
}

export function checkSql({ name, source }: Check): string {
  return `CONSTRAINT ${spellName(name)} CHECK (${source})`;
}

export function foreignKeySql({ name, columns, parent, references, onDelete, onUpdate }: ForeignKey): string {
  const actions = Object.entries({ DELETE: onDelete, UPDATE: onUpdate })
    .filter(([, action]) => action !== 'no action')
    .map(([event, action]) => ` ON ${event} ${action.toUpperCase()}`);
  const target = `${spellName(parent)} (${nameList(references)})`;
  return `CONSTRAINT ${spellName(name)} FOREIGN KEY (${nameList(columns)}) REFERENCES ${target}${actions.join('')}`;
}

export function isConstraint({ role }: Index): boolean {
  return !role.endsWith('index');
}

export function indexSql(table: Table, { name, role, columns, method }: Index): string {
  return `CREATE ${role.toUpperCase()} ${spellName(name)} ON ${spellName(table.name)}${method ? ' USING PTREE' : ''} (${nameList(columns)});`;
}

/** With its constraints, and without its other indexes. */
export function tableSql({ name, temporary, columns, indexes, checks, foreignKeys }: Table): string {
  const keys = indexes
    .filter(isConstraint)
    .map((key) => `CONSTRAINT ${spellName(key.name)} ${key.role.toUpperCase()} (${nameList(key.columns)})`);
  const parts = [...columns.map(columnSql), ...keys, ...checks.map(checkSql), ...foreignKeys.map(foreignKeySql)];
  return `CREATE ${temporary ? 'TEMP ' : ''}TABLE ${spellName(name)} (\n  ${parts.join(',\n  ')}\n);`;
}
