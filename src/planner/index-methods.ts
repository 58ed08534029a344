// What USING asks of an index.
import { columnIndex, type Table } from '../storage/table.js';
import { defined, PleatError, quoted, SqlState, unsupported } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { typeName } from '../types/sql-type.js';

/** They have no bits by which they order. */
const UNSLICEABLE = ['real', 'double', 'interval', 'blob'];

export function checkSliceable(table: Table): void {
  for (const name of table.indexes.flatMap(({ method, columns }) => (method === 'ptree' ? columns : []))) {
    const { type } = defined(table.columns[columnIndex(table, name)]);
    if (!UNSLICEABLE.includes(type.kind)) continue;
    const message = `a PTREE index cannot hold the ${typeName(type)} column ${quoted(name)}; it takes integers, decimals, Booleans, dates, times and text`;
    throw new PleatError(SqlState.datatypeMismatch, message);
  }
}

/** For the table's last index. A B-tree's equalities are served by the hash index, and its ranges by the zone maps. */
export function withMethod(table: Table, method: string): Table {
  const index = defined(table.indexes.at(-1));
  if (['hash', 'btree'].includes(foldName(method))) return table;
  if (foldName(method) !== 'ptree')
    throw new PleatError(
      SqlState.undefinedObject,
      `there is no index method ${quoted(method)}; there are HASH and PTREE`,
    );
  if (index.role !== 'index') throw unsupported('a UNIQUE index with PTREE');
  const sliced = { ...table, indexes: table.indexes.with(-1, { ...index, method: 'ptree' }) };
  checkSliceable(sliced);
  return sliced;
}
