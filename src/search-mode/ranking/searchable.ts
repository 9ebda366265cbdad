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
  tagDescriptions?: readonly string[];
  bodyFields?: readonly string[];
  /** The values of the enums among its parameters, and among the fields of its body, where a flag counts by its name. */
  parameterValues?: readonly string[];
  bodyValues?: readonly string[];
  /** The words that the descriptions of its inputs quote. It is read only for searches. */
  quotedValues?(): readonly string[];
  /** What its answer tells of. It is read only for operations that may find an id. */
  gives?(): Gives;
};

export interface Gives {
  /** The names of the things in its answer: of their schemas, of their lists, and of their id fields. */
  things: readonly string[];
  /** The operations that the document's links lead to from it, by operationId or as `GET /books`. */
  links: readonly string[];
}
