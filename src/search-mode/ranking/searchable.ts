import type { Operation } from '../../openapi/operation.js';

/** What search goes by. */
export type Searchable = Pick<
  Operation,
  | 'method'
  | 'path'
  | 'operationId'
  | 'summary'
  | 'description'
  | 'tags'
  | 'parameters'
  | 'deprecated'
> & { bodyFields?: readonly string[] };
