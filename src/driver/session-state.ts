// What only one connection sees: its temporary tables, its open transaction, and the states that it can go back to.
import type { Name } from '../parser/ast.js';
import { Catalog } from '../storage/catalog.js';
import type { Database, Transaction } from '../storage/database.js';
import { changedNames } from '../storage/merge-catalogs.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';

export interface Savepoint {
  /** Folded. Those of nested callbacks, and that of the transaction's start, have none. */
  readonly name: string | undefined;
  readonly catalog: Catalog;
  readonly temporary: Catalog;
}

export class SessionState {
  transaction: Transaction | undefined;
  isReadOnly = false;
  private ownTables = new Catalog();
  private savepoints: Savepoint[] = [];
  private readonly keeper = (): Catalog[] => [
    this.ownTables,
    ...this.savepoints.flatMap(({ catalog, temporary }) => [catalog, temporary]),
  ];

  constructor(private readonly database: Database) {
    database.keepers.add(this.keeper);
  }

  get temporary(): Catalog {
    return this.ownTables;
  }

  /** Keeps the temporary layer of a statement's catalog. */
  set temporary(catalog: Catalog) {
    this.ownTables = catalog.over(undefined);
  }

  begin(isReadOnly = false): Transaction {
    if (this.transaction) throw new PleatError(SqlState.activeTransaction, 'a transaction is already open');
    this.transaction = this.database.begin();
    this.isReadOnly = isReadOnly;
    this.save(undefined);
    return this.transaction;
  }

  openTransaction(): Transaction {
    if (!this.transaction) throw new PleatError(SqlState.noActiveTransaction, 'no transaction is open');
    return this.transaction;
  }

  record(catalog: Catalog, isAppend: boolean): void {
    const transaction = this.openTransaction();
    if (!isAppend) for (const name of changedNames(transaction.catalog, catalog)) transaction.rewritten.add(name);
    transaction.catalog = catalog;
  }

  save(name: Name | undefined): Savepoint {
    const savepoint = {
      name: name && foldName(name.text),
      catalog: this.openTransaction().catalog,
      temporary: this.ownTables,
    };
    this.savepoints.push(savepoint);
    return savepoint;
  }

  /** The latest of that name. */
  savepointNamed({ text, at }: Name): Savepoint {
    this.openTransaction();
    const savepoint = this.savepoints.findLast(({ name }) => name === foldName(text));
    if (savepoint) return savepoint;
    throw new PleatError(SqlState.invalidSavepoint, `there is no savepoint ${quoted(text)}`, at);
  }

  holds(savepoint: Savepoint): boolean {
    return this.savepoints.includes(savepoint);
  }

  /** The savepoint stays, and later ones go. */
  rollBackTo(savepoint: Savepoint): void {
    [this.openTransaction().catalog, this.ownTables] = [savepoint.catalog, savepoint.temporary];
    this.savepoints.length = this.savepoints.indexOf(savepoint) + 1;
    this.database.collectGarbage();
  }

  release(savepoint: Savepoint): void {
    this.savepoints.length = this.savepoints.indexOf(savepoint);
  }

  end(isCommitted: boolean): void {
    this.database.end(this.openTransaction());
    if (!isCommitted) this.ownTables = this.savepoints[0]?.temporary ?? this.ownTables;
    [this.transaction, this.savepoints, this.isReadOnly] = [undefined, [], false];
  }

  close(): void {
    if (this.transaction) this.end(false);
    this.database.keepers.delete(this.keeper);
    this.database.collectGarbage();
  }
}
