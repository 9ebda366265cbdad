import { resolve } from 'node:path';
import type { JSValue } from 'node-sqlite3-wasm';
import type { HandlerPackage } from 'openapi-mcp';
import { Store } from './store.js';

type Arguments = { sql: string; params: JSValue[]; table: string; data: Record<string, JSValue> };

const VALUE = { type: ['string', 'number', 'boolean', 'null'] } as const;

let store: Store;

export default {
  name: 'database',

  setup({ directory }) {
    store = new Store(resolve(directory, process.env.DATABASE_FILE || 'sample.sqlite'));
  },

  tools: [
    {
      name: 'query',
      description: 'Run one SQL statement that only reads. It gives 200 rows at most.',
      inputSchema: {
        type: 'object',
        required: ['sql'],
        properties: {
          sql: {
            type: 'string',
            minLength: 1,
            description: 'SQLite SQL, with a ? for each value.',
          },
          params: { type: 'array', items: VALUE, default: [] },
        },
      },
      annotations: { readOnlyHint: true },
    },
    {
      name: 'insert',
      description: 'Add one row to a table.',
      inputSchema: {
        type: 'object',
        required: ['table', 'data'],
        properties: {
          table: { type: 'string' },
          data: {
            type: 'object',
            description: 'Values by column.',
            minProperties: 1,
            additionalProperties: VALUE,
          },
        },
      },
      annotations: { readOnlyHint: false, destructiveHint: false },
    },
    {
      name: 'schema',
      description: 'Get the columns of one table, or of all.',
      inputSchema: { type: 'object', properties: { table: { type: 'string' } } },
      annotations: { readOnlyHint: true },
    },
  ],

  handler({ sql, params, table, data }: Arguments, { toolName }) {
    if (toolName === 'query') return { result: store.query(sql, params) };
    if (toolName === 'insert') return { result: store.insert(table, data) };
    return { result: store.schema(table) };
  },

  resources: [
    {
      uri: 'schema://database',
      name: 'Database schema',
      description: 'Every table with its columns.',
      mimeType: 'application/json',
      handler: () => ({ text: JSON.stringify(store.schema()), mimeType: 'application/json' }),
    },
  ],
} satisfies HandlerPackage;
