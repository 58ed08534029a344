// The AST of statements.
import type { SqlType } from '../types/sql-type.js';
import type { Alias, Argument, Expression, Name, Node, Query, SelectItem, TableReference } from './query-nodes.js';

/** An expression that the catalog keeps, with its text. */
export interface Stored {
  readonly expression: Expression;
  readonly source: string;
}

export interface Identity {
  /** It refuses values that a statement gives. */
  readonly always: boolean;
  readonly start: bigint;
  readonly step: bigint;
}

export type ReferentialAction = 'no action' | 'restrict' | 'cascade' | 'set null' | 'set default';

export interface ForeignKey extends Node<'foreign key'> {
  readonly columns: readonly Name[];
  readonly parent: Name;
  /** Empty for the parent's primary key. */
  readonly references: readonly Name[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
}

export type Constraint = { readonly name?: Name } & (
  (Node<'primary key' | 'unique'> & { readonly columns: readonly Name[] }) | (Node<'check'> & Stored) | ForeignKey
);

export interface ColumnDefinition {
  readonly name: Name;
  readonly type: SqlType;
  readonly notNull: boolean;
  readonly default?: Stored;
  readonly identity?: Identity;
  readonly constraints: readonly Constraint[];
}

export type OnExisting = 'fail' | 'keep' | 'replace';

export interface CreateTable extends Node<'create table'> {
  readonly name: Name;
  readonly onExisting: OnExisting;
  readonly temporary: boolean;
  readonly columns: readonly ColumnDefinition[];
  /** Those that stand beside the columns. */
  readonly constraints: readonly Constraint[];
}

export interface CreateFromQuery extends Node<'create table as' | 'create view'>, Alias {
  readonly onExisting: OnExisting;
  readonly temporary: boolean;
  readonly query: Query;
  /** The text of the query. */
  readonly source: string;
}

export interface CreateIndex extends Node<'create index'> {
  readonly name?: Name;
  readonly ifNotExists: boolean;
  readonly unique: boolean;
  readonly method?: Name;
  readonly table: Name;
  readonly columns: readonly Name[];
}

export interface Drop extends Node<'drop'> {
  readonly what: 'table' | 'view' | 'index';
  readonly names: readonly Name[];
  readonly ifExists: boolean;
  /** What happens to things that depend on it, if the statement says. */
  readonly behaviour?: 'cascade' | 'restrict';
}

export type ColumnChange =
  | { readonly kind: 'set default'; readonly default?: Stored }
  | { readonly kind: 'set not null'; readonly notNull: boolean }
  | { readonly kind: 'set type'; readonly type: SqlType; readonly using?: Stored };

export type Alteration =
  | { readonly kind: 'add column'; readonly column: ColumnDefinition; readonly ifNotExists: boolean }
  | { readonly kind: 'add constraint'; readonly constraint: Constraint }
  | { readonly kind: 'drop column' | 'drop constraint'; readonly name: Name; readonly ifExists: boolean }
  | { readonly kind: 'set columns'; readonly names: readonly Name[]; readonly query: Query }
  | { readonly kind: 'rename table'; readonly to: Name }
  | { readonly kind: 'rename column'; readonly name: Name; readonly to: Name }
  | (ColumnChange & { readonly name: Name });

export interface AlterTable extends Node<'alter table'> {
  readonly table: Name;
  readonly ifExists: boolean;
  readonly alterations: readonly Alteration[];
}

export interface Assignment {
  readonly column: Name;
  readonly value: Expression;
}

export type OnConflict = { readonly target: readonly Name[] } & (
  | Node<'ignore' | 'replace'>
  | (Node<'update'> & { readonly assignments: readonly Assignment[]; readonly where?: Expression })
);

interface Write<Kind extends string> extends Node<Kind> {
  readonly table: Name;
  readonly alias?: Alias;
  readonly returning?: readonly SelectItem[];
}

export interface Insert extends Write<'insert'> {
  readonly columns: readonly Name[];
  /** Absent for `DEFAULT VALUES`. */
  readonly query?: Query;
  readonly onConflict?: OnConflict;
}

export interface Delete extends Write<'delete'> {
  /** The tables of USING, or of an UPDATE's FROM. */
  readonly from?: TableReference;
  readonly where?: Expression;
}

export interface Update extends Node<'update'>, Omit<Delete, 'kind'> {
  readonly assignments: readonly Assignment[];
}

export interface Copy extends Write<'copy'> {
  readonly columns: readonly Name[];
  readonly path: string;
  readonly options: readonly Argument[];
}

export interface CopyTo extends Node<'copy to'> {
  readonly query: Query;
  readonly path: string;
  readonly options: readonly Argument[];
}

/** Copies columns to the GPU, or drops the copies. */
export interface Residency extends Node<'load' | 'unload'> {
  readonly table: Name;
  /** Absent for all. */
  readonly columns?: readonly Name[];
}

/** The statements that have a plan. */
export type PlannedStatement = Query | Insert | Update | Delete | Copy | CopyTo | CreateFromQuery;

export type Statement =
  | PlannedStatement
  | CreateTable
  | CreateIndex
  | AlterTable
  | Drop
  | Residency
  | (Node<'reindex' | 'savepoint' | 'release' | 'rollback to'> & { readonly name: Name })
  | (Node<'begin'> & { readonly readOnly: boolean })
  | Node<'commit' | 'rollback' | 'checkpoint' | 'show tables'>
  | (Node<'set'> & { readonly name: Name; readonly value?: string })
  | (Node<'show'> & { readonly name: Name })
  | (Node<'explain'> & { readonly analyze: boolean; readonly statement: PlannedStatement });
