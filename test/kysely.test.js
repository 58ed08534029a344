import { CamelCasePlugin, Kysely, Migrator, NO_MIGRATIONS, sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { PleatDialect } from '../dist/kysely.js';

const MIGRATIONS = {
  '1_people': {
    up: (db) =>
      db.schema
        .createTable('person')
        .addColumn('id', 'serial', (column) => column.primaryKey())
        .addColumn('firstName', 'varchar(50)', (column) => column.notNull().unique())
        .addColumn('seen', 'timestamp', (column) => column.defaultTo(sql`now()`))
        .execute(),
    down: (db) => db.schema.dropTable('person').execute(),
  },
  '2_pets': {
    async up(db) {
      await db.schema
        .createTable('pet')
        .addColumn('id', 'integer', (column) => column.generatedAlwaysAsIdentity())
        .addColumn('ownerId', 'integer', (column) => column.references('person.id').onDelete('cascade'))
        .addColumn('weight', 'double precision')
        .execute();
      await db.schema.createIndex('pet_owner').on('pet').column('ownerId').execute();
      await db.schema.alterTable('pet').addColumn('name', 'text').execute();
      await db.schema
        .alterTable('pet')
        .alterColumn('weight', (column) => column.setDataType('numeric(5, 1)'))
        .execute();
    },
    down: (db) => db.schema.dropTable('pet').execute(),
  },
};

const migrator = (db, migrations = MIGRATIONS) =>
  new Migrator({ db, provider: { getMigrations: async () => migrations } });

async function migrated() {
  const db = new Kysely({ dialect: new PleatDialect(), plugins: [new CamelCasePlugin()] });
  onTestFinished(() => db.destroy());
  expect((await migrator(db).migrateToLatest()).error).toBeUndefined();
  return db;
}

const addPerson = (db, firstName) =>
  db.insertInto('person').values({ firstName }).returning('id').executeTakeFirstOrThrow();
const names = async (db) =>
  (await db.selectFrom('person').select('firstName').execute()).map(({ firstName }) => firstName);

test('the migrator goes up and down, and a failed migration leaves nothing', async () => {
  const db = await migrated();
  const tables = async () => (await db.introspection.getTables()).map(({ name }) => name);
  const up = async (tx) => {
    await tx.schema.createTable('half').addColumn('k', 'integer').execute();
    await sql`SELECT missing`.execute(tx);
  };
  expect((await migrator(db, { ...MIGRATIONS, '3_bad': { up } }).migrateToLatest()).error).toMatchObject({
    code: '42703',
  });
  expect(await tables()).toEqual(['person', 'pet']);
  const [{ columns }] = await db.introspection.getTables();
  expect(columns.map(Object.values)).toEqual([
    ['id', 'INTEGER', true, false, true],
    ['first_name', 'VARCHAR(50)', false, false, false],
    ['seen', 'TIMESTAMP', false, true, true],
  ]);
  await migrator(db).migrateTo(NO_MIGRATIONS);
  expect(await tables()).toEqual([]);
});

test('the query builder reads and writes', async () => {
  const db = await migrated();
  const { id } = await addPerson(db, 'Ada');
  const pets = ['Rex', 'Tom'].map((name, i) => ({ ownerId: id, name, weight: i + 0.5 }));
  expect((await db.insertInto('pet').values(pets).executeTakeFirst()).numInsertedOrUpdatedRows).toBe(2n);
  const upsert = db.insertInto('person').values({ firstName: 'Ada' });
  await upsert
    .onConflict((on) =>
      on.column('firstName').doUpdateSet((eb) => ({ firstName: sql`${eb.ref('excluded.firstName')} || '!'` })),
    )
    .execute();
  const heavy = db
    .with('heavy', (qb) =>
      qb.selectFrom('pet').selectAll().where('name', 'in', ['Rex', 'Tom']).where('weight', '>', 0.1),
    )
    .selectFrom('person')
    .innerJoin('heavy', 'heavy.ownerId', 'person.id')
    .select((eb) => ['firstName', eb.fn.sum('weight').as('total')])
    .groupBy('firstName')
    .having((eb) => eb.fn.countAll(), '>', 1)
    .orderBy('total', (by) => by.desc().nullsLast())
    .limit(5)
    .offset(0);
  expect(await heavy.execute()).toEqual([{ firstName: 'Ada!', total: 2 }]);
  const streamed = [];
  for await (const { name } of db.selectFrom('pet').select('name').stream(1)) streamed.push(name);
  expect(streamed).toEqual(['Rex', 'Tom']);
  expect(
    (await db.updateTable('pet').set({ weight: null }).where('name', 'like', 'R%').executeTakeFirst()).numUpdatedRows,
  ).toBe(1n);
  expect((await db.deleteFrom('person').executeTakeFirst()).numDeletedRows).toBe(1n);
});

test('transactions keep other queries out, and have savepoints and modes', async () => {
  const db = await migrated();
  const failed = db.transaction().execute(async (tx) => [await addPerson(tx, 'a'), await addPerson(tx, 'a')]);
  await Promise.all([expect(failed).rejects.toMatchObject({ code: '23505' }), addPerson(db, 'b')]);
  const tx = await db.startTransaction().setIsolationLevel('repeatable read').execute();
  await addPerson(tx, 'c');
  const saved = await tx.savepoint('s').execute();
  await addPerson(saved, 'd');
  await (await saved.rollbackToSavepoint('s').execute()).commit().execute();
  await expect(
    db
      .transaction()
      .setAccessMode('read only')
      .execute((own) => addPerson(own, 'e')),
  ).rejects.toMatchObject({ code: '25006' });
  expect(await names(db)).toEqual(['b', 'c']);
});
