import type { Warn } from '../base/errors.js';
import { asArray, asObject, asText, isObject, type JsonObject } from '../base/json.js';
import { pointerStep } from '../base/pointer.js';
import type { OpenApiDocument } from './document.js';
import type { Operation } from './operation.js';
import { HTTP_TOKEN, ParameterReader } from './parameters.js';
import { DocumentFault } from './references.js';
import { readRequestBody } from './request-body.js';
import { swaggerBody, swaggerServers } from './swagger.js';

const METHODS = new Set([
  'get',
  'put',
  'post',
  'delete',
  'options',
  'head',
  'patch',
  'trace',
  'query',
]);

/** Every operation of a document. One that is beyond repair is left out, with a warning. */
export function readOperations(document: OpenApiDocument, warn: Warn): Operation[] {
  const operations: Operation[] = [];
  const reader = new OperationReader(document);
  const attempt = (steps: string[], subject: string, read: () => void) => {
    try {
      read();
    } catch (error) {
      if (!(error instanceof DocumentFault)) throw error;
      const place = `${document.place}#${steps.map(pointerStep).join('')}`;
      warn({ place, message: `This ${subject} is left out: ${error.message}` });
    }
  };

  attempt(['paths'], 'list of paths', () => {
    const paths = asObject(document.references.follow(document.root.paths));
    for (const path in paths) {
      if (path.startsWith('x-')) continue;
      attempt(['paths', path], 'path', () => {
        const item = asObject(document.references.follow(paths[path]));
        for (const [steps, method, operation] of operationsIn(item)) {
          attempt(['paths', path, ...steps], 'operation', () => {
            operations.push(reader.read(path, item, method, operation));
          });
        }
      });
    }
  });
  return operations;
}

function operationsIn(item: JsonObject): [steps: string[], method: string, operation: unknown][] {
  const found: [string[], string, unknown][] = [];
  for (const key in item) {
    if (METHODS.has(key.toLowerCase())) found.push([[key], key.toUpperCase(), item[key]]);
  }
  for (const [method, operation] of Object.entries(asObject(item.additionalOperations))) {
    found.push([['additionalOperations', method], method.toUpperCase(), operation]);
  }
  return found;
}

class OperationReader {
  readonly #parameters: ParameterReader;
  readonly #rootServers: readonly unknown[];

  constructor(private readonly document: OpenApiDocument) {
    const { root, isSwagger, url } = document;
    this.#parameters = new ParameterReader(document);
    this.#rootServers = isSwagger ? swaggerServers(root, root, url) : asArray(root.servers);
  }

  read(path: string, item: JsonObject, method: string, value: unknown): Operation {
    const { root, references, isSwagger } = this.document;
    const operation = references.follow(value ?? {});
    if (!isObject(operation)) throw new DocumentFault('it is not an object.');
    if (!HTTP_TOKEN.test(method) || method === 'CONNECT') {
      throw new DocumentFault(`"${method}" is not a method that can be sent.`);
    }
    const declared = [...this.#listOf(item.parameters), ...this.#listOf(operation.parameters)];
    const requestBody =
      references.follow(operation.requestBody) ??
      swaggerBody(declared, operation.consumes ?? root.consumes);
    const produces = isSwagger ? (operation.produces ?? root.produces) : undefined;
    return {
      method,
      path,
      operationId: asText(operation.operationId),
      summary: asText(operation.summary) ?? asText(item.summary),
      description: asText(operation.description) ?? asText(item.description),
      tags: [operation.tags].flat().flatMap((tag) => asText(tag) ?? []),
      deprecated: operation.deprecated === true,
      parameters: this.#parameters.read(path, declared),
      body: readRequestBody(requestBody, references),
      security: securityOf(operation, root),
      servers: this.#serversOf(operation, item),
      responses: operation.responses,
      produces: produces ? [produces].flat().map(String) : undefined,
    };
  }

  #listOf(parameters: unknown): JsonObject[] {
    if (parameters === undefined) return [];
    const { references } = this.document;
    const listed = [references.follow(parameters)].flat();
    return listed.flatMap((parameter) => references.follow(parameter)).filter(isFilled);
  }

  #serversOf(operation: JsonObject, item: JsonObject): readonly unknown[] {
    const { root, isSwagger, url } = this.document;
    if (isSwagger && operation.schemes) return swaggerServers(root, operation, url);
    const nearest = [operation.servers, item.servers].find((servers) => asArray(servers).length);
    return nearest ? asArray(nearest) : this.#rootServers;
  }
}

function isFilled(value: unknown): value is JsonObject {
  if (isObject(value)) for (const _ in value) return true;
  return false;
}

function securityOf(operation: JsonObject, root: JsonObject): string[][] | undefined {
  // On an operation `[]` means "send none". At the root it is what generators write for "unstated".
  const stated = operation.security ?? (asArray(root.security).length ? root.security : undefined);
  if (stated === undefined) return undefined;
  const requirements = [stated].flat();
  return requirements.map((one) => (typeof one === 'string' ? [one] : Object.keys(asObject(one))));
}
