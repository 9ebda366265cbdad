import { asObject, isObject, type JsonObject } from '../base/json/json.js';
import type { References } from './references.js';

/** The values of the examples on a Parameter or Media Type Object, in any version's spelling. */
export function examplesOf(holder: JsonObject, references: References): unknown[] | undefined {
  const single = holder.example ?? holder['x-example'];
  const named = holder.examples ?? holder['x-examples'];
  if (single === undefined && named === undefined) return undefined;
  const unwrapped = (entry: unknown) => {
    if (!isObject(entry)) return entry;
    const example = references.objectAt(entry);
    const isWrapper = Object.keys(example).every((key) => EXAMPLE_KEY.test(key));
    return isWrapper ? (example.dataValue ?? example.value ?? example.serializedValue) : example;
  };
  return [
    asObject(single).$ref ? unwrapped(single) : single,
    ...Object.values(Array.isArray(named) ? named : references.objectAt(named)).map(unwrapped),
  ];
}

/** The keys of an Example Object. Many documents write a bare value in its place. */
const EXAMPLE_KEY = /^(summary|description|value|(data|serialized|external)Value|x-.*)$/;
