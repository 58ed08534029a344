// JDBC's names and meaning over the driver. Whatever executes returns a promise, and so does `ResultSet.next`.
export { Connection, Savepoint } from './connection.js';
export { DatabaseMetaData } from './database-meta-data.js';
export { DriverManager } from './driver-manager.js';
export { PreparedStatement } from './prepared-statement.js';
export { ResultSetMetaData } from './result-set-meta-data.js';
export { ResultSet } from './result-set.js';
export { BatchUpdateException, SQLException } from './sql-exception.js';
export { Statement } from './statement.js';
export { Types } from './types.js';
