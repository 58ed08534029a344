// What a program does with PostgreSQL's JDBC driver. It prints what it sees, for the test to compare.
import java.io.*;
import java.math.BigDecimal;
import java.sql.*;
import java.time.*;
import java.util.*;
import org.postgresql.PGConnection;

public class JdbcClient {
  static void print(String title, ResultSet rows, String... columns) throws SQLException {
    while (rows.next()) {
      List<String> cells = new ArrayList<>();
      for (String column : columns) cells.add(rows.getString(column));
      System.out.println(title + ": " + String.join("|", cells));
    }
  }

  static void insertAndRead(Connection db) throws SQLException {
    PreparedStatement insert = db.prepareStatement("INSERT INTO item VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
    for (int id = 1; id <= 8; id++) {
      insert.setInt(1, id);
      insert.setString(2, "na\u00efve " + id);
      insert.setBigDecimal(3, new BigDecimal("-1234.50"));
      insert.setDouble(4, id / 4.0);
      insert.setDate(5, java.sql.Date.valueOf("2024-02-29"));
      insert.setTimestamp(6, Timestamp.valueOf("2024-02-29 23:30:00.123456"));
      insert.setBytes(7, new byte[] {0, -1});
      insert.setBoolean(8, id % 2 == 0);
      insert.addBatch();
    }
    System.out.println("batch: " + Arrays.toString(insert.executeBatch()));
    // From its sixth run on, a statement is a named one with binary values.
    PreparedStatement select = db.prepareStatement("SELECT * FROM item WHERE id = ? AND price < ?");
    Set<String> seen = new TreeSet<>();
    for (int run = 0; run < 10; run++) {
      select.setLong(1, 2);
      select.setBigDecimal(2, new BigDecimal("0.001"));
      ResultSet row = select.executeQuery();
      row.next();
      seen.add(List.of(row.getInt(1), row.getString(2).length(), row.getBigDecimal(3), row.getDouble(4),
          row.getObject(5, LocalDate.class), row.getTimestamp(6), Arrays.toString(row.getBytes(7)), row.getBoolean(8)).toString());
    }
    System.out.println("read: " + seen);
    ResultSetMetaData columns = select.getMetaData();
    System.out.println("column: " + columns.getColumnTypeName(3) + " " + columns.getPrecision(3) + " " + columns.getScale(3));
    PreparedStatement among = db.prepareStatement("SELECT count(*) FROM item WHERE id = ANY (?)");
    among.setArray(1, db.createArrayOf("int4", new Integer[] {1, 3, 99}));
    print("array", among.executeQuery(), "count");
    PreparedStatement keyed = db.prepareStatement("INSERT INTO sale (item) VALUES (?)", Statement.RETURN_GENERATED_KEYS);
    keyed.setInt(1, 3);
    keyed.executeUpdate();
    print("key", keyed.getGeneratedKeys(), "id");
  }

  static void transact(Connection db) throws Exception {
    db.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
    db.setAutoCommit(false);
    Statement statement = db.createStatement();
    Savepoint savepoint = db.setSavepoint();
    try {
      statement.executeUpdate("INSERT INTO item (id, name) VALUES (1, 'again')");
    } catch (SQLException error) {
      System.out.println("duplicate: " + error.getSQLState());
      db.rollback(savepoint);
    }
    statement.setFetchSize(100);
    long sum = 0;
    for (ResultSet rows = statement.executeQuery("SELECT * FROM range(5000)"); rows.next();) sum += rows.getLong(1);
    System.out.println("cursor: " + sum);
    long copied = db.unwrap(PGConnection.class).getCopyAPI().copyIn("COPY sale (item) FROM STDIN", new StringReader("1\n2\n"));
    System.out.println("copied: " + copied);
    db.rollback();
    db.setAutoCommit(true);
    print("sales", statement.executeQuery("SELECT count(*) FROM sale"), "count");
    statement.setQueryTimeout(1);
    try {
      statement.executeQuery("SELECT sum(range % 7) FROM range(1000000000000)");
    } catch (SQLException error) {
      System.out.println("cancelled: " + error.getSQLState() + " " + db.isValid(5));
    }
  }

  public static void main(String[] args) throws Exception {
    TimeZone.setDefault(TimeZone.getTimeZone("Asia/Kolkata"));
    try (Connection db = DriverManager.getConnection(args[0], "pleat", System.getenv("PLEAT_PASSWORD"))) {
      db.createStatement().execute("CREATE TABLE item (id INTEGER PRIMARY KEY, name VARCHAR(20) NOT NULL, price DECIMAL(8,2) DEFAULT 0,"
          + " weight DOUBLE PRECISION, day DATE, seen TIMESTAMP, code BYTEA, sold BOOLEAN);"
          + "CREATE TABLE sale (id SERIAL, item INTEGER REFERENCES item ON DELETE CASCADE); CREATE INDEX by_day ON item (day, name);"
          + "CREATE VIEW names AS SELECT name FROM item");
      insertAndRead(db);
      transact(db);
      DatabaseMetaData about = db.getMetaData();
      print("schema", about.getSchemas(), "TABLE_SCHEM");
      print("table", about.getTables(null, "public", "%", new String[] {"TABLE", "VIEW"}), "TABLE_NAME", "TABLE_TYPE");
      print("columns", about.getColumns(null, null, "item", "%"), "COLUMN_NAME", "TYPE_NAME", "COLUMN_SIZE", "IS_NULLABLE", "COLUMN_DEF");
      print("primary", about.getPrimaryKeys(null, null, "item"), "COLUMN_NAME", "KEY_SEQ", "PK_NAME");
      print("foreign", about.getImportedKeys(null, null, "sale"), "FKCOLUMN_NAME", "PKTABLE_NAME", "PKCOLUMN_NAME", "DELETE_RULE");
      print("index", about.getIndexInfo(null, null, "item", false, true), "INDEX_NAME", "ORDINAL_POSITION", "COLUMN_NAME");
      System.out.println("types: " + about.getTypeInfo().next());
    }
  }
}
