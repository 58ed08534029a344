import type { Position } from '../types/errors.js';
import type { SqlType } from '../types/sql-type.js';

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly at: Position;
}

export interface Name {
  readonly text: string;
  readonly at: Position;
}

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';
export type BinaryOperator = ComparisonOperator | '+' | '-' | '*' | '/' | '%' | '||' | 'is distinct from';

export type Expression =
  | Node<'null'>
  | (Node<'boolean'> & { readonly value: boolean })
  | (Node<'number' | 'string' | 'blob'> & { readonly text: string })
  | (Node<'parameter'> & { readonly key: number | string })
  | (Node<'column'> & { readonly table?: Name; readonly name: Name })
  | (Node<'not' | 'negate' | 'plus' | 'is null'> & { readonly operand: Expression })
  | (Node<'and' | 'or'> & { readonly operands: readonly Expression[] })
  | (Node<'binary'> & { readonly operator: BinaryOperator; readonly left: Expression; readonly right: Expression })
  | (Node<'between'> & { readonly operand: Expression; readonly low: Expression; readonly high: Expression })
  | (Node<'in list'> & { readonly operand: Expression; readonly list: readonly Expression[] })
  | (Node<'cast'> & { readonly operand: Expression; readonly type: SqlType; readonly orNull: boolean })
  | (Node<'subquery' | 'exists'> & { readonly query: Query })
  | (Node<'any'> & { readonly operator: ComparisonOperator; readonly operand: Expression; readonly query: Query })
  | Node<'default'>
  | Case
  | Call;

export interface Case extends Node<'case'> {
  readonly operand?: Expression;
  readonly branches: readonly { readonly when: Expression; readonly then: Expression }[];
  readonly otherwise?: Expression;
}

export interface Call extends Node<'call'> {
  readonly name: string;
  readonly args: readonly Expression[];
  /** As in `count(*)`. */
  readonly star?: boolean;
  readonly distinct?: boolean;
  readonly filter?: Expression;
}

export interface Alias {
  readonly name: Name;
  readonly columns: readonly Name[];
}

/** An argument of a table function or an option of COPY. */
export interface Argument {
  readonly name?: Name;
  readonly value: Expression;
}

export type JoinType = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti';

export interface Join extends Node<'join'> {
  readonly type: JoinType;
  readonly left: TableReference;
  readonly right: TableReference;
  readonly on?: Expression;
  readonly using?: readonly Name[] | 'natural';
}

export interface TableFunction extends Node<'function'> {
  readonly name: string;
  readonly args: readonly Argument[];
  readonly alias?: Alias;
}

export type TableReference =
  | (Node<'table'> & { readonly name: Name; readonly alias?: Alias })
  | (Node<'file'> & { readonly path: string; readonly alias?: Alias })
  | (Node<'derived'> & { readonly query: Query; readonly lateral: boolean; readonly alias?: Alias })
  | TableFunction
  | Join;

export interface Star extends Node<'star'> {
  readonly table?: Name;
  readonly exclude: readonly Name[];
}

export interface SelectExpression extends Node<'expression'> {
  readonly expression: Expression;
  readonly alias?: Name;
  /** The expression as it was written, which names its column if nothing else does. */
  readonly source: string;
}

export type SelectItem = Star | SelectExpression;

export interface Select extends Node<'select'> {
  readonly distinct: boolean;
  readonly items: readonly SelectItem[];
  readonly from?: TableReference;
  readonly where?: Expression;
  readonly groupBy?: readonly Expression[] | 'all';
  readonly having?: Expression;
}

export interface Values extends Node<'values'> {
  readonly rows: readonly (readonly Expression[])[];
}

export interface SetOperation extends Node<'set operation'> {
  readonly operator: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  /** Two or more, combined from the left. */
  readonly operands: readonly QueryBody[];
}

export type QueryBody = Select | Values | SetOperation | Query;

export interface OrderItem {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst?: boolean;
}

export interface CommonTable extends Alias {
  readonly query: Query;
  readonly materialized?: boolean;
}

export interface Query extends Node<'query'> {
  readonly with: readonly CommonTable[];
  readonly body: QueryBody;
  readonly orderBy: readonly OrderItem[];
  /** The direction of `ORDER BY ALL`. */
  readonly orderByAll?: Omit<OrderItem, 'expression'>;
  readonly limit?: Expression;
  readonly offset?: Expression;
}

export interface ColumnDefinition {
  readonly name: Name;
  readonly type: SqlType;
  readonly notNull: boolean;
  readonly default?: Expression;
}

export type OnExisting = 'fail' | 'keep' | 'replace';

export interface CreateTable extends Node<'create table'> {
  readonly name: Name;
  readonly onExisting: OnExisting;
  readonly columns: readonly ColumnDefinition[];
}

export interface CreateFromQuery extends Node<'create table as' | 'create view'>, Alias {
  readonly onExisting: OnExisting;
  readonly query: Query;
}

export interface Drop extends Node<'drop'> {
  readonly what: 'table' | 'view';
  readonly names: readonly Name[];
  readonly ifExists: boolean;
  readonly cascade: boolean;
}

export interface Insert extends Node<'insert'> {
  readonly table: Name;
  readonly columns: readonly Name[];
  /** Absent for `DEFAULT VALUES`. */
  readonly query?: Query;
}

export interface Delete extends Node<'delete'> {
  readonly table: Name;
  readonly alias?: Alias;
  readonly where?: Expression;
}

export interface Update extends Node<'update'>, Omit<Delete, 'kind'> {
  readonly assignments: readonly { readonly column: Name; readonly value: Expression }[];
}

export interface Copy extends Node<'copy'> {
  readonly table: Name;
  readonly columns: readonly Name[];
  readonly path: string;
  readonly options: readonly Argument[];
}

/** The statements that have a plan. */
export type PlannedStatement = Query | Insert | Update | Delete | Copy | CreateFromQuery;

export type Statement =
  | PlannedStatement
  | CreateTable
  | Drop
  | Node<'begin' | 'commit' | 'rollback'>
  | (Node<'set'> & { readonly name: Name; readonly value?: string })
  | (Node<'show'> & { readonly name: Name })
  | (Node<'explain'> & { readonly analyze: boolean; readonly statement: PlannedStatement });
