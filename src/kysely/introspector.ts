import {
  type ColumnMetadata,
  type DatabaseIntrospector,
  type DatabaseMetadata,
  type DatabaseMetadataOptions,
  DEFAULT_MIGRATION_LOCK_TABLE,
  DEFAULT_MIGRATION_TABLE,
  type Kysely,
  type SchemaMetadata,
  sql,
  type TableMetadata,
} from 'kysely';
import { groupBy } from '../types/arrays.js';

type ColumnRow = ColumnMetadata & { readonly table: string; readonly isView: boolean };

const COLUMNS = sql<ColumnRow>`
  SELECT table_name AS "table", table_type = 'VIEW' AS "isView", column_name AS name, data_type AS "dataType",
    is_identity = 'YES' AS "isAutoIncrementing", is_nullable = 'YES' AS "isNullable",
    column_default IS NOT NULL OR is_identity = 'YES' AS "hasDefaultValue"
  FROM information_schema.tables JOIN information_schema.columns USING (table_name)
  ORDER BY table_name, ordinal_position`;

export class PleatIntrospector implements DatabaseIntrospector {
  private readonly db: Kysely<unknown>;

  constructor(db: Kysely<unknown>) {
    this.db = db.withoutPlugins();
  }

  /** Names are never qualified. */
  getSchemas(): Promise<SchemaMetadata[]> {
    return Promise.resolve([]);
  }

  async getTables(options?: DatabaseMetadataOptions): Promise<TableMetadata[]> {
    const hidden = options?.withInternalKyselyTables ? [] : [DEFAULT_MIGRATION_TABLE, DEFAULT_MIGRATION_LOCK_TABLE];
    const rows = (await COLUMNS.execute(this.db)).rows.filter(({ table }) => !hidden.includes(table));
    return [...groupBy(rows, ({ table }) => table)].map(([table, columns]) => ({
      name: table,
      isView: columns.some(({ isView }) => isView),
      columns: columns.map(({ name, dataType, isAutoIncrementing, isNullable, hasDefaultValue }) => ({
        name,
        dataType,
        isAutoIncrementing,
        isNullable,
        hasDefaultValue,
      })),
    }));
  }

  async getMetadata(options?: DatabaseMetadataOptions): Promise<DatabaseMetadata> {
    return { tables: await this.getTables(options) };
  }
}
