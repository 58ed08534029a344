// The catalog in the shapes that JDBC prescribes. Names are never qualified, so catalogs and schemas are NULL and their arguments are ignored.
import manifest from '../../package.json' with { type: 'json' };
import type { Parameter } from '../index.js';
import type { Link } from './link.js';
import { ResultSet } from './result-set.js';
import { factsOf } from './types.js';

/** A pattern of LIKE, matched without regard to case. Null matches all. */
type Pattern = string | null;

const nothing = (...names: string[]): string => names.map((name) => `NULL::TEXT AS ${name}`).join();
const PLACE = nothing('TABLE_CAT', 'TABLE_SCHEM');

const TABLES = `
  SELECT ${PLACE}, table_name AS TABLE_NAME, replace(table_type, 'BASE ', '') AS TABLE_TYPE,
    ${nothing('REMARKS', 'TYPE_CAT', 'TYPE_SCHEM', 'TYPE_NAME', 'SELF_REFERENCING_COL_NAME', 'REF_GENERATION')}
  FROM information_schema.tables WHERE table_name ILIKE ? ESCAPE '\\' AND replace(table_type, 'BASE ', '') IN ? ORDER BY 4, 3`;

/** The facts of the type are filled in afterwards. */
const COLUMNS = `
  SELECT ${PLACE}, table_name AS TABLE_NAME, column_name AS COLUMN_NAME, 0 AS DATA_TYPE, c.data_type AS TYPE_NAME, 0 AS COLUMN_SIZE,
    NULL::INTEGER AS BUFFER_LENGTH, 0 AS DECIMAL_DIGITS, 10 AS NUM_PREC_RADIX, (is_nullable = 'YES')::INTEGER AS NULLABLE, ${nothing('REMARKS')},
    column_default AS COLUMN_DEF, NULL::INTEGER AS SQL_DATA_TYPE, NULL::INTEGER AS SQL_DATETIME_SUB, NULL::INTEGER AS CHAR_OCTET_LENGTH,
    ordinal_position AS ORDINAL_POSITION, is_nullable AS IS_NULLABLE, ${nothing('SCOPE_CATALOG', 'SCOPE_SCHEMA', 'SCOPE_TABLE')},
    NULL::SMALLINT AS SOURCE_DATA_TYPE, is_identity AS IS_AUTOINCREMENT, 'NO' AS IS_GENERATEDCOLUMN
  FROM information_schema.columns c WHERE table_name ILIKE ? ESCAPE '\\' AND column_name ILIKE ? ESCAPE '\\' ORDER BY 3, 17`;

const PRIMARY_KEYS = `
  SELECT ${PLACE}, table_name AS TABLE_NAME, column_name AS COLUMN_NAME, ordinal_position AS KEY_SEQ, constraint_name AS PK_NAME
  FROM information_schema.table_constraints JOIN information_schema.key_column_usage USING (table_name, constraint_name)
  WHERE constraint_type = 'PRIMARY KEY' AND lower(table_name) = lower(?) ORDER BY 4`;

const INDEXES = `
  SELECT ${PLACE}, table_name AS TABLE_NAME, is_unique = 'NO' AS NON_UNIQUE, ${nothing('INDEX_QUALIFIER')}, index_name AS INDEX_NAME, 2 AS TYPE,
    ordinal_position AS ORDINAL_POSITION, column_name AS COLUMN_NAME, ${nothing('ASC_OR_DESC')}, NULL::BIGINT AS CARDINALITY,
    NULL::BIGINT AS PAGES, ${nothing('FILTER_CONDITION')}
  FROM information_schema.indexes WHERE lower(table_name) = lower(?) AND (is_unique = 'YES' OR NOT ?) ORDER BY 4, 6, 8`;

const rule = (column: string): string =>
  `CASE ${column} WHEN 'CASCADE' THEN 0 WHEN 'RESTRICT' THEN 1 WHEN 'SET NULL' THEN 2 WHEN 'NO ACTION' THEN 3 ELSE 4 END`;

const FOREIGN_KEYS = `
  SELECT ${nothing('PKTABLE_CAT', 'PKTABLE_SCHEM')}, referenced_table_name AS PKTABLE_NAME, referenced_column_name AS PKCOLUMN_NAME,
    ${nothing('FKTABLE_CAT', 'FKTABLE_SCHEM')}, table_name AS FKTABLE_NAME, column_name AS FKCOLUMN_NAME, ordinal_position AS KEY_SEQ,
    ${rule('update_rule')} AS UPDATE_RULE, ${rule('delete_rule')} AS DELETE_RULE, constraint_name AS FK_NAME,
    unique_constraint_name AS PK_NAME, 7 AS DEFERRABILITY
  FROM information_schema.foreign_keys`;

export class DatabaseMetaData {
  readonly #link: Link;
  readonly #url: string;

  /** @internal */
  constructor(link: Link, url: string) {
    [this.#link, this.#url] = [link, url];
  }

  getURL(): string {
    return this.#url;
  }

  getDatabaseProductName(): string {
    return 'Pleat';
  }

  getDatabaseProductVersion(): string {
    return manifest.version;
  }

  getDriverName(): string {
    return manifest.name;
  }

  getDriverVersion(): string {
    return manifest.version;
  }

  getIdentifierQuoteString(): string {
    return '"';
  }

  getSearchStringEscape(): string {
    return '\\';
  }

  supportsTransactions(): boolean {
    return true;
  }

  supportsSavepoints(): boolean {
    return true;
  }

  supportsBatchUpdates(): boolean {
    return true;
  }

  supportsGetGeneratedKeys(): boolean {
    return true;
  }

  getTableTypes(): Promise<ResultSet> {
    return this.#query("FROM (VALUES ('TABLE'), ('VIEW')) t (TABLE_TYPE)", []);
  }

  getTables(
    _catalog?: Pattern,
    _schema?: Pattern,
    table?: Pattern,
    types?: readonly string[] | null,
  ): Promise<ResultSet> {
    return this.#query(TABLES, [table ?? '%', types ?? ['TABLE', 'VIEW']]);
  }

  async getColumns(_catalog?: Pattern, _schema?: Pattern, table?: Pattern, column?: Pattern): Promise<ResultSet> {
    const result = await this.#link.inOrder((db) => db.query(COLUMNS, [table ?? '%', column ?? '%']));
    const rows = result.rows.map((row) => {
      const { name, code, precision, scale } = factsOf(row.TYPE_NAME as string);
      return Object.values({ ...row, DATA_TYPE: code, TYPE_NAME: name, COLUMN_SIZE: precision, DECIMAL_DIGITS: scale });
    });
    return new ResultSet(result.columns, rows);
  }

  getPrimaryKeys(_catalog: Pattern, _schema: Pattern, table: string): Promise<ResultSet> {
    return this.#query(PRIMARY_KEYS, [table]);
  }

  /** The foreign keys of the table. */
  getImportedKeys(_catalog: Pattern, _schema: Pattern, table: string): Promise<ResultSet> {
    return this.#query(`${FOREIGN_KEYS} WHERE lower(table_name) = lower(?) ORDER BY 3, 12, 9`, [table]);
  }

  /** The foreign keys that refer to the table. */
  getExportedKeys(_catalog: Pattern, _schema: Pattern, table: string): Promise<ResultSet> {
    return this.#query(`${FOREIGN_KEYS} WHERE lower(referenced_table_name) = lower(?) ORDER BY 7, 12, 9`, [table]);
  }

  getIndexInfo(_catalog: Pattern, _schema: Pattern, table: string, unique = false): Promise<ResultSet> {
    return this.#query(INDEXES, [table, unique]);
  }

  async #query(sql: string, values: readonly Parameter[]): Promise<ResultSet> {
    return ResultSet.of([await this.#link.inOrder((db) => db.query(sql, values))]);
  }
}
