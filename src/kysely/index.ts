// A dialect for Kysely. Pleat speaks PostgreSQL's SQL, so that compiler serves.
import {
  type Dialect,
  type DialectAdapter,
  type Driver,
  type Kysely,
  PostgresQueryCompiler,
  type QueryCompiler,
} from 'kysely';
import type { DatabaseIntrospector } from 'kysely';
import { PleatDriver, type PleatDialectConfig } from './driver.js';
import { PleatIntrospector } from './introspector.js';

export type { PleatDialectConfig } from './driver.js';

/** A migration has the only connection to itself, and only one process can write, so there is no lock to take. */
const ADAPTER: DialectAdapter = {
  supportsCreateIfNotExists: true,
  supportsTransactionalDdl: true,
  supportsReturning: true,
  acquireMigrationLock: () => Promise.resolve(),
  releaseMigrationLock: () => Promise.resolve(),
};

export class PleatDialect implements Dialect {
  readonly #config: PleatDialectConfig;

  constructor(config: PleatDialectConfig = {}) {
    this.#config = config;
  }

  createDriver(): Driver {
    return new PleatDriver(this.#config);
  }

  createQueryCompiler(): QueryCompiler {
    return new PostgresQueryCompiler();
  }

  createAdapter(): DialectAdapter {
    return ADAPTER;
  }

  createIntrospector(db: Kysely<unknown>): DatabaseIntrospector {
    return new PleatIntrospector(db);
  }
}
