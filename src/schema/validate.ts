import type { ErrorObject } from 'ajv';
import { formatKey } from '../base/errors.js';
import { isObject, type JsonObject, mapValues } from '../base/json.js';
import { once } from '../base/once.js';
import { keyPathOf } from '../base/pointer.js';
import { didYouMean, shorten } from '../base/wording.js';

/** Gives what is wrong with a value, a line for each fault. */
export type Validator = (value: unknown) => string[];

export interface ValidatorOptions {
  /** Writes the schema's defaults into the value. */
  useDefaults?: boolean;
}

const MOST_FAULTS = 10;

const loadAjv = once(() => import('./ajv.js'));

export async function compileValidator(
  schema: JsonObject,
  { useDefaults = false }: ValidatorOptions = {},
): Promise<Validator> {
  // An instance keeps all that it ever compiled, and is cheap to make.
  const ajv = (await loadAjv()).createAjv(useDefaults);
  const { $schema: _dialect, $id: _id, ...anonymous } = schema;
  const validate = ajv.compile(anonymous);
  return (value) => {
    if (validate(value)) return [];
    const faults = (validate.errors ?? []).map((error) => describe(error, value));
    return [...new Set(faults)].slice(0, MOST_FAULTS);
  };
}

function describe(error: ErrorObject, root: unknown): string {
  const path = keyPathOf(root, error.instancePath);
  const place = formatKey(path) || 'the value';
  const { params } = error;
  switch (error.keyword) {
    case 'required':
      return `${formatKey([...path, params.missingProperty])} is required`;
    case 'additionalProperties': {
      const name = shorten(params.additionalProperty, 100);
      const known = Object.keys(error.parentSchema?.properties ?? {});
      return `${formatKey([...path, name])} is not accepted.${didYouMean(name, known)}`;
    }
    case 'type':
      return `${place} must be ${withoutNull([params.type].flat()).join(' or ')}`;
    case 'enum': {
      const choices = withoutNull(params.allowedValues).map((choice) => JSON.stringify(choice));
      return `${place} must be one of ${shorten(choices.join(', '), 500)}`;
    }
    case 'anyOf':
    case 'oneOf':
      return `${place} must fit one of its alternatives`;
    default:
      return `${place} ${error.message}`;
  }
}

function withoutNull(values: unknown[]): unknown[] {
  const others = values.filter((value) => value !== null && value !== 'null');
  return others.length > 0 ? others : values;
}

/** A copy of a rendered schema in which every value may also be null. */
export function allowingNulls(schema: JsonObject): JsonObject {
  const inner = (value: unknown) => (isObject(value) ? allowingNulls(value) : value);
  return mapValues(schema, (value, keyword) => {
    if (keyword === 'type') return [...new Set([value, 'null'].flat())];
    if (keyword === 'items' || keyword === 'additionalProperties') return inner(value);
    if (Array.isArray(value)) {
      if (keyword === 'enum') return [...new Set([...value, null])];
      return keyword === 'anyOf' || keyword === 'prefixItems' ? value.map(inner) : value;
    }
    return isObject(value) && keyword !== 'default' ? mapValues(value, inner) : value;
  });
}
