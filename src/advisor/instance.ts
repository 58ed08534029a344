// A schema and a workload as the cost model sees them. The model is that of Amossen's thesis, chapter 7.
import { groupBy } from '../types/arrays.js';
import { defined } from '../types/errors.js';

export interface Attribute {
  readonly table: string;
  readonly name: string;
  /** Its average bytes. */
  readonly width: number;
  /** A site that holds any attribute of the table also holds this one. */
  readonly key?: boolean;
}

export interface Query {
  readonly kind: 'read' | 'write';
  readonly frequency: number;
  /** The tables that it touches, with the rows that it touches in each. */
  readonly rows: Readonly<Record<string, number>>;
  /** Those that it reads or writes, each as `table.name`. */
  readonly attributes: readonly string[];
}

export interface Transaction {
  readonly name: string;
  readonly queries: readonly Query[];
}

export interface Instance {
  readonly attributes: readonly Attribute[];
  readonly transactions: readonly Transaction[];
  /** Tables that may be moved or copied, but never split. */
  readonly wholeTables?: readonly string[];
}

/** Sites are counted from 0. Both lists follow the order of the instance. */
export interface Layout {
  readonly transactions: readonly number[];
  readonly attributes: readonly (readonly number[])[];
}

export function idOf({ table, name }: Pick<Attribute, 'table' | 'name'>): string {
  return `${table}.${name}`;
}

export function positionsById({ attributes }: Instance): Map<string, number> {
  return new Map(attributes.map((attribute, i) => [idOf(attribute), i]));
}

/** The positions of each table's attributes. */
export function tablesOf({ attributes }: Instance): Map<string, number[]> {
  return groupBy(attributes.keys(), (i) => defined(attributes[i]).table);
}

export function oneSite({ attributes, transactions }: Instance): Layout {
  return { transactions: transactions.map(() => 0), attributes: attributes.map(() => [0]) };
}
