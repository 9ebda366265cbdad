import type { ErrorObject } from 'ajv';
import schema from '../../schemas/config.schema.json' with { type: 'json' };
import type { KeyPath, Problem } from '../base/errors.js';
import { asArray, asObject, isObject, type JsonObject, own } from '../base/json/json.js';
import { keyPathOf, valueAt } from '../base/json/pointer.js';
import { didYouMean, unknownKey } from '../base/wording.js';
import * as validators from './schema-validators.js';

export type Subject = 'config' | 'tool' | 'resource' | 'prompt' | 'handlerPackage';

export interface Fault extends Problem {
  key: KeyPath;
  /** Set where the value is of the wrong type: the types that would do. */
  wanted?: string[];
}

const TYPE_WORDS: Record<string, string> = {
  string: 'text',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a map of keys',
};

/** Each pattern of the schema in words, by how it starts. */
const PATTERN_WORDS: [start: string, words: string][] = [
  ['^([Hh]', 'a URL that starts with http:// or https://'],
  ['^https', 'a URL that starts with http:// or https://'],
  ['^[^\\s@]', 'an email address'],
  ['^(rediss', 'a URL that starts with redis:// or rediss://'],
  ['^(.{32', 'at least 32 characters long'],
  [
    '^(([Ss]',
    'a SHA-256 fingerprint of 64 hex digits, as "openssl x509 -fingerprint -sha256" prints it',
  ],
  ['^[!#', 'one scope, with no space or quote'],
  ['^(?!__', 'a name of up to 64 letters, digits, "_", "." and "-"'],
  ['^[\\w-]', "a header's name"],
  ['^/', 'a path that starts with "/"'],
  ['^[A-Za-z][', 'a URI with a scheme, such as docs://guide'],
  ['^[A-Za-z0-9!', "a header's name"],
  ['^[A-Za-z', 'a short name of letters, digits, "_" and "-" that starts with a letter'],
];

/** Where a value departs from the config's schema, in words that say how to mend it. */
export function schemaFaults(subject: Subject, value: unknown): Fault[] {
  const { config, tool, resource, prompt, handlerPackage } = validators;
  const validate = { config, tool, resource, prompt, handlerPackage }[subject];
  if (validate(value)) return [];
  const errors = (validate.errors ?? []).filter(
    ({ keyword }) => !/^(anyOf|if|propertyNames)$/.test(keyword),
  );
  const root = subject === 'config' ? schema : schema.$defs[subject];
  const faults = errors.flatMap((error) => {
    const key = keyPathOf(value, error.instancePath);
    const fault =
      error.keyword === 'type'
        ? typeFault(error, errors, key)
        : otherFault(error, key, value, root);
    return fault ?? [];
  });
  return [...new Map(faults.map((fault) => [`${fault.key}${fault.message}`, fault])).values()];
}

/** The alternatives of a key differ in type. If one has the value's type, only its faults count. */
function typeFault(
  { instancePath }: ErrorObject,
  errors: ErrorObject[],
  key: KeyPath,
): Fault | undefined {
  const here = errors.filter((other) => other.instancePath === instancePath);
  const hasDeeper = errors.some((other) => other.instancePath.startsWith(`${instancePath}/`));
  if (hasDeeper || here.some((other) => other.keyword !== 'type')) return undefined;
  const wanted = [...new Set<string>(here.flatMap((other) => other.params.type))];
  return {
    key,
    wanted,
    message: `It must be ${wanted.map((type) => TYPE_WORDS[type]).join(' or ')}.`,
  };
}

function otherFault(error: ErrorObject, key: KeyPath, value: unknown, root: JsonObject): Fault {
  const { keyword, params, propertyName } = error;
  switch (keyword) {
    case 'additionalProperties': {
      const known = knownKeys(root, key, value).filter((name) => name !== '$schema');
      const message = unknownKey(params.additionalProperty, known);
      return { key: [...key, params.additionalProperty], message };
    }
    case 'required':
      return { key: [...key, params.missingProperty], message: 'It is missing. Add it.' };
    case 'dependentRequired':
      return { key, message: `"${params.property}" needs "${params.missingProperty}" beside it.` };
    case 'enum': {
      if (key[0] === 'configVersion') {
        const isNewer = Number(valueAt(value, key)) > 1;
        const advice = isNewer ? 'Upgrade openapi-mcp.' : 'Write the number 1, with no quotes.';
        return { key, message: `This release reads version 1 of the config. ${advice}` };
      }
      const choices: string[] = params.allowedValues;
      const advice = didYouMean(String(valueAt(value, key)), choices);
      return { key, message: `It must be one of: ${choices.join(', ')}.${advice}` };
    }
    case 'const':
      return { key, message: `It can only be ${params.allowedValue}. Otherwise leave it out.` };
    case 'pattern': {
      const words = PATTERN_WORDS.find(([start]) => params.pattern.startsWith(start))?.[1];
      return { key: propertyName ? [...key, propertyName] : key, message: `It must be ${words}.` };
    }
    case 'minimum':
    case 'maximum':
      return {
        key,
        message: `It must be at ${keyword === 'minimum' ? 'least' : 'most'} ${params.limit}.`,
      };
    default:
      return { key, message: 'It must not be empty.' };
  }
}

function knownKeys(root: JsonObject, key: KeyPath, value: unknown): string[] {
  let nodes = alternativesOf(root);
  for (const [at, step] of key.entries()) {
    const children = nodes.map((node) =>
      typeof step === 'number'
        ? node.items
        : (own(asObject(node.properties), step) ?? node.additionalProperties),
    );
    const here = asObject(valueAt(value, key.slice(0, at + 1)));
    // Each `if` of the schema asks whether a key is there.
    const branchOf = (node: JsonObject) =>
      node.if
        ? node[
            asArray(asObject(node.if).required).every((name) => `${name}` in here) ? 'then' : 'else'
          ]
        : node;
    nodes = children.map(asObject).map(branchOf).flatMap(alternativesOf);
  }
  return nodes.flatMap((node) => Object.keys(asObject(node.properties)));
}

function alternativesOf(node: unknown): JsonObject[] {
  if (!isObject(node)) return [];
  const target =
    typeof node.$ref === 'string' ? valueAt(schema, node.$ref.split('/').slice(1)) : undefined;
  return [node, ...[target, ...asArray(node.anyOf)].flatMap(alternativesOf)];
}
