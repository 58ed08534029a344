// The AST of queries and expressions.
import type { Position } from '../types/errors.js';
import type { SqlType } from '../types/sql-type.js';

export interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly at: Position;
}

export interface Name {
  readonly text: string;
  readonly at: Position;
}

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';
/** `a < b` is `NOT a >= b`, in three-valued logic too. */
export const NEGATED: Record<ComparisonOperator, ComparisonOperator> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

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
  | (Node<'row'> & { readonly items: readonly Expression[] })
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
  /** The order in which an aggregate meets its values. */
  readonly orderBy?: readonly OrderItem[];
  /** The order came from WITHIN GROUP, so it is also the first argument. */
  readonly withinGroup?: boolean;
  readonly ignoreNulls?: boolean;
  readonly over?: Window;
}

export type FrameBound =
  | { readonly kind: 'unbounded preceding' | 'current row' | 'unbounded following' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: Expression };

export interface Frame {
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export interface Window {
  readonly at: Position;
  /** The named window that it adds to. */
  readonly base?: Name;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderItem[];
  readonly frame?: Frame;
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
  /** Each left row takes only the nearest right row that the inequality allows. */
  readonly asOf?: boolean;
}

export interface TableFunction extends Node<'function'> {
  readonly name: string;
  readonly args: readonly Argument[];
  readonly alias?: Alias;
}

export type TableReference =
  | (Node<'table'> & {
      readonly name: Name;
      readonly alias?: Alias;
      readonly notIndexed?: boolean;
      readonly offset?: Name;
    })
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

export interface Period extends Node<'period'> {
  readonly start: Expression;
  readonly end: Expression;
  /** The end belongs to it. */
  readonly closed: boolean;
  readonly every?: { readonly step: Expression; readonly origin?: Expression };
}

export interface Reduction extends Node<'reduction'> {
  readonly to: 'rows' | 'error';
  readonly amount: Expression;
  readonly weights?: readonly Expression[];
  readonly approximate: boolean;
}

export interface Select extends Node<'select'> {
  readonly distinct: boolean;
  readonly items: readonly SelectItem[];
  readonly from?: TableReference;
  readonly where?: Expression;
  readonly distinctOn?: readonly Expression[];
  /** A plain GROUP BY is one grouping set. */
  readonly groupBy?: readonly (readonly Expression[])[] | 'all';
  readonly period?: Period;
  readonly having?: Expression;
  readonly reduction?: Reduction;
  readonly windows?: readonly { readonly name: Name; readonly window: Window }[];
  readonly qualify?: Expression;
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

export interface Describe extends Node<'describe' | 'summarize'> {
  readonly subject: Query | Name;
}

export type QueryBody = Select | Values | SetOperation | Describe | Query;

export interface OrderItem {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst?: boolean;
}

export interface CommonTable extends Alias {
  readonly query: Query;
  readonly materialized?: boolean;
  /** It may read itself. */
  readonly recursive: boolean;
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
