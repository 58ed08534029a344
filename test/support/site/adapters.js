// Writes a file through one adapter, and reads it through the other while it is open.
import { Kysely } from 'kysely';
import { DriverManager } from 'pleatdb/jdbc';
import { PleatDialect } from 'pleatdb/kysely';

globalThis.roundTrip = async (name) => {
  const connection = await DriverManager.getConnection('jdbc:pleat:adapters.pleat');
  await connection.createStatement().executeUpdate(`CREATE TABLE item AS SELECT '${name}' AS name`);
  const kysely = new Kysely({ dialect: new PleatDialect({ database: 'adapters.pleat' }) });
  return kysely.selectFrom('item').selectAll().execute();
};
