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
> & {
  bodyFields?: readonly string[];
  /** What its answer tells of. It is read only for operations that may find an id. */
  gives?(): Gives;
};

export interface Gives {
  /** The names of the things in its answer: of their schemas, of their lists, and of their id fields. */
  things: readonly string[];
  /** The operations that the document's links lead to from it, by operationId or as `GET /books`. */
  links: readonly string[];
}
