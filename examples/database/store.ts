import { existsSync } from 'node:fs';
import sqlite, { type Database, type JSValue } from 'node-sqlite3-wasm';

const MOST_ROWS = 200;

const SAMPLE = `
  CREATE TABLE products (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, price_cents INTEGER NOT NULL);
  CREATE TABLE sales (
    id INTEGER PRIMARY KEY,
    product_id INTEGER NOT NULL REFERENCES products,
    quantity INTEGER NOT NULL,
    sold_at TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP
  );
  INSERT INTO products (name, price_cents) VALUES ('Notebook', 450), ('Fountain pen', 2900), ('Desk lamp', 5400);
  INSERT INTO sales (product_id, quantity) VALUES (1, 3), (2, 1);
  PRAGMA user_version = 1;`;

/** A SQLite file. One that is there is used as it is, and a new one gets sample tables. */
export class Store {
  constructor(private readonly path: string) {
    if (!existsSync(path)) {
      this.#connect({}, (database) => database.exec(`BEGIN; ${SAMPLE} COMMIT;`));
    }
  }

  /** It is the connection that cannot write, so no SQL has to be judged by its looks. */
  query(sql: string, params: JSValue[]) {
    return this.#connect({ readOnly: true }, (database) => {
      // A read-only connection would still let VACUUM INTO write another file.
      database.exec('PRAGMA query_only = ON');
      const statement = database.prepare(sql);
      try {
        const rows: object[] = [];
        for (const row of statement.iterate(params)) {
          if (rows.length === MOST_ROWS) return { rows, truncated: true };
          rows.push(
            Object.fromEntries(Object.entries(row).map(([name, value]) => [name, asJson(value)])),
          );
        }
        return { rows, truncated: false };
      } finally {
        statement.finalize();
      }
    });
  }

  /** Names cannot be bound as parameters, so each must be one that the schema has. */
  insert(table: string, data: Record<string, JSValue>) {
    const known = this.schema(table).flatMap(({ columns }) =>
      columns.map(({ name }) => String(name)),
    );
    const names = Object.keys(data);
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined) {
      throw new Error(`${table} has no column "${unknown}". It has: ${known.join(', ')}.`);
    }
    const sql = `INSERT INTO ${quoted(table)} (${names.map(quoted).join(', ')}) VALUES (${names.map(() => '?').join(', ')})`;
    const { lastInsertRowid } = this.#connect({}, (database) =>
      database.run(sql, Object.values(data)),
    );
    return { table, id: asJson(lastInsertRowid) };
  }

  /** Of one table, or of all. */
  schema(only?: string) {
    return this.#connect({ readOnly: true }, (database) => {
      const tables = database
        .all(
          "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*' ORDER BY name",
        )
        .map(({ name }) => String(name));
      if (only !== undefined && !tables.includes(only)) {
        throw new Error(`There is no table "${only}". There are: ${tables.join(', ')}.`);
      }
      const columns =
        'SELECT name, type, "notnull" AS required, dflt_value AS "default", pk AS primaryKey FROM pragma_table_info(?)';
      return (only === undefined ? tables : [only]).map((table) => ({
        table,
        columns: database.all(columns, [table]),
      }));
    });
  }

  /** A connection for each use, so that nothing one query sets can outlast it. */
  #connect<T>(options: { readOnly?: boolean }, use: (database: Database) => T): T {
    const database = new sqlite.Database(this.path, options);
    try {
      return use(database);
    } finally {
      database.close();
    }
  }
}

function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function asJson(value: unknown): unknown {
  if (value instanceof Uint8Array) return { base64: Buffer.from(value).toString('base64') };
  return typeof value === 'bigint' ? String(value) : value;
}
