import type { Warn } from '../base/errors.js';
import { asObject, isObject, type JsonObject } from '../base/json/json.js';
import { pointerStep } from '../base/json/pointer.js';
import type { Cache } from '../cache/cache.js';
import type { OpenApiDocument } from './document.js';
import type { Operation } from './operation.js';
import {
  DocumentOperation,
  type OperationSummary,
  OVERLOADS,
  readingOf,
  summaryOf,
} from './operation-object.js';
import { HTTP_TOKEN } from './parameters.js';
import { DocumentFault } from './references.js';

const METHOD = /^(get|put|post|delete|options|head|patch|trace|query)$/i;

/** Every operation of a document. What is beyond repair is left out, with a warning. */
export function readOperations(document: OpenApiDocument, warn: Warn, cache?: Cache): Operation[] {
  const { root, references, place } = document;
  let isWhole = true;
  const leaveOut = (error: unknown, subject: string, steps: readonly string[]): string => {
    if (!(error instanceof DocumentFault)) throw error;
    const message = `This ${subject} is left out: ${error.message}`;
    warn({ place: `${place}#${steps.map(pointerStep).join('')}`, message });
    isWhole = false;
    return message;
  };
  const objectAt = (value: unknown, subject: string, steps: readonly string[]) => {
    try {
      const object = references.follow(value ?? {});
      if (isObject(object)) return object;
      throw new DocumentFault('it is not an object.');
    } catch (error) {
      leaveOut(error, subject, steps);
      return undefined;
    }
  };

  const operations: Operation[] = [];
  const reading = readingOf(document, (error, steps, subject = 'operation') =>
    leaveOut(error, subject, steps),
  );
  const key = ['operations', document.digest];
  const known = cache?.readJson<OperationSummary[]>(key);
  if (known) return known.map((summary) => new DocumentOperation(summary, reading));

  const summaries: OperationSummary[] = [];
  const add = (item: JsonObject, path: string, method: string, value: unknown, steps: string[]) => {
    const object = objectAt(value, 'operation', steps);
    if (!object) return;
    if (HTTP_TOKEN.test(method) && method !== 'CONNECT') {
      const written = { object, item };
      const summary = summaryOf(method, path, steps, written);
      summaries.push(summary);
      operations.push(new DocumentOperation(summary, reading, written));
    } else {
      leaveOut(
        new DocumentFault(`"${method}" is not a method that can be sent.`),
        'operation',
        steps,
      );
    }
  };

  const addPath = (path: string, value: unknown, steps: string[]) => {
    const item = path.startsWith('x-') ? undefined : objectAt(value, 'path', steps);
    if (!item) return;
    for (const key in item) {
      if (METHOD.test(key)) add(item, path, key.toUpperCase(), item[key], [...steps, key]);
    }
    const others = asObject(item.additionalOperations);
    for (const key in others) {
      add(item, path, key.toUpperCase(), others[key], [...steps, 'additionalOperations', key]);
    }
  };
  for (const list of ['paths', OVERLOADS]) {
    const paths = objectAt(root[list], 'list of paths', [list]) ?? {};
    for (const path of Object.keys(paths)) addPath(path, paths[path], [list, path]);
  }
  // A warning has to come at each start.
  if (isWhole) cache?.later(key, () => JSON.stringify(summaries));
  return operations;
}
