import type { FromSchema, JSONSchema } from 'json-schema-to-ts';

type TypeName = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object';

type Subschema = JsonSchema | boolean;

/** JSON Schema 2020-12. The common keywords are typed, and any other is allowed. */
export interface JsonSchema {
  type?: TypeName | readonly TypeName[];
  description?: string;
  properties?: Readonly<Record<string, Subschema>>;
  required?: readonly string[];
  additionalProperties?: Subschema;
  items?: Subschema;
  enum?: readonly unknown[];
  anyOf?: readonly Subschema[];
  oneOf?: readonly Subschema[];
  allOf?: readonly Subschema[];
  minimum?: number;
  maximum?: number;
  minLength?: number;
  maxLength?: number;
  minItems?: number;
  maxItems?: number;
  pattern?: string;
  readonly [keyword: string]: unknown;
}

/** The schema of a tool's arguments or of its structured result. */
export interface ObjectSchema extends JsonSchema {
  type: 'object';
}

/** `{}` takes any arguments. */
export type InputSchema = ObjectSchema | Record<string, never>;

export type Arguments = Record<string, unknown>;

/** The arguments that a schema describes. One with a default is always there. */
export type ArgumentsOf<Schema extends InputSchema> = ObjectSchema extends Schema
  ? Arguments
  : Schema extends JSONSchema
    ? FromSchema<Schema>
    : Arguments;
