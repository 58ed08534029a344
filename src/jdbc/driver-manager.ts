import { connect, type ConnectOptions } from '../index.js';
import { Connection } from './connection.js';
import { JdbcState, rethrow, SQLException } from './sql-exception.js';

const PREFIX = 'jdbc:pleat:';

export const DriverManager = {
  /** `jdbc:pleat:` is followed by a path, or by `:memory:`. The properties are options of `connect`. */
  async getConnection(
    url: string,
    properties?: Omit<ConnectOptions, 'bigints' | 'decimals' | 'timestamps'>,
  ): Promise<Connection> {
    if (typeof url !== 'string' || !url.startsWith(PREFIX))
      throw new SQLException(`the URL must be ${PREFIX}PATH or ${PREFIX}:memory:`, JdbcState.badUrl);
    // A user and a password mean nothing to an embedded database.
    const given = typeof properties === 'object' ? properties : {};
    const db = await connect(url.slice(PREFIX.length) || undefined, {
      ...given,
      decimals: 'string',
      timestamps: 'string',
    }).catch(rethrow);
    return new Connection(db, url, given.readOnly === true);
  },
};
