import { asArray, asObject, asText, type JsonObject, own } from '../base/json.js';
import type { OpenApiDocument } from './document.js';
import type { Operation, Parameter, RequestBody } from './operation.js';
import { ParameterReader } from './parameters.js';
import { parsePathTemplate, withBraces } from './path-template.js';
import { readRequestBody } from './request-body.js';
import { swaggerBody, swaggerServers } from './swagger.js';

/** Where Azure puts operations that share a method and a path with another. */
export const OVERLOADS = 'x-ms-paths';

/** What the operations of one document share. */
export interface Reading {
  document: OpenApiDocument;
  parameters: ParameterReader;
  rootServers: readonly unknown[];
  /** Warns of an operation that is beyond repair, and gives the words. */
  report(error: unknown, steps: readonly string[]): string;
}

interface Written {
  object: JsonObject;
  /** The Path Item Object that it stands in. */
  item: JsonObject;
  /** The way to it from the root. */
  steps: readonly string[];
}

type Inputs = Pick<Operation, 'template' | 'parameters' | 'body' | 'fault'>;

export function readingOf(document: OpenApiDocument, report: Reading['report']): Reading {
  const { root, isSwagger, url } = document;
  const rootServers = isSwagger ? swaggerServers(root, root, url) : asArray(root.servers);
  return { document, parameters: new ParameterReader(document), rootServers, report };
}

/** An Operation Object, read as far as it is asked about. A large API starts on names and tags alone. */
export class DocumentOperation implements Operation {
  readonly operationId: string | undefined;
  readonly tags: readonly string[];
  readonly #written: Written;
  readonly #reading: Reading;
  #inputs: Inputs | undefined;

  constructor(
    readonly method: string,
    readonly path: string,
    written: Written,
    reading: Reading,
  ) {
    const { operationId, tags } = written.object;
    this.operationId = asText(operationId);
    this.tags = (Array.isArray(tags) ? tags : [tags])
      .map(asText)
      .filter((tag) => tag !== undefined);
    this.#written = written;
    this.#reading = reading;
  }

  get summary(): string | undefined {
    return asText(this.#written.object.summary) ?? asText(this.#written.item.summary);
  }

  get description(): string | undefined {
    return asText(this.#written.object.description) ?? asText(this.#written.item.description);
  }

  get deprecated(): boolean {
    return this.#written.object.deprecated === true;
  }

  get isOverload(): boolean {
    return this.#written.steps[0] === OVERLOADS;
  }

  get template(): string {
    return this.#read().template;
  }

  extension(name: string): unknown {
    return own(this.#written.object, name) ?? own(this.#written.item, name);
  }

  get parameters(): readonly Parameter[] {
    return this.#read().parameters;
  }

  get body(): RequestBody | undefined {
    return this.#read().body;
  }

  get fault(): string | undefined {
    return this.#read().fault;
  }

  get responses(): unknown {
    return this.#written.object.responses;
  }

  get produces(): string[] | undefined {
    const { root, isSwagger } = this.#reading.document;
    const produces = isSwagger && (this.#written.object.produces ?? root.produces);
    return produces ? [produces].flat().map(String) : undefined;
  }

  get security(): string[][] | undefined {
    const { security } = this.#reading.document.root;
    // On an operation `[]` means "send none". At the root it is what generators write for "unstated".
    const stated =
      this.#written.object.security ?? (asArray(security).length ? security : undefined);
    if (stated === undefined) return undefined;
    const requirements = Array.isArray(stated) ? stated : [stated];
    return requirements.map((one) =>
      typeof one === 'string' ? [one] : Object.keys(asObject(one)),
    );
  }

  get servers(): readonly unknown[] {
    const { object, item } = this.#written;
    const { document, rootServers } = this.#reading;
    if (document.isSwagger && object.schemes) {
      return swaggerServers(document.root, object, document.url);
    }
    if (isFilledList(object.servers)) return object.servers;
    return isFilledList(item.servers) ? item.servers : rootServers;
  }

  #read(): Inputs {
    if (this.#inputs) return this.#inputs;
    const { object, item, steps } = this.#written;
    const { document, parameters, report } = this.#reading;
    const { references, root } = document;
    try {
      const declared = parameters
        .objectsOf(item.parameters)
        .concat(parameters.objectsOf(object.parameters));
      const body =
        references.follow(object.requestBody) ??
        swaggerBody(declared, object.consumes ?? root.consumes);
      const isInPath = (name: string) =>
        declared.some((one) => one.in === 'path' && one.name === name);
      const template = withBraces(
        this.isOverload ? withoutMarkers(this.path) : this.path,
        isInPath,
      );
      const inKey = this.isOverload
        ? new URLSearchParams(parsePathTemplate(template).query)
        : undefined;
      const open = inKey
        ? declared.filter(
            (one) => !(one.in === 'query' && /^[^{]+$/.test(inKey.get(String(one.name)) ?? '')),
          )
        : declared;
      this.#inputs = {
        template,
        parameters: parameters.read(template, open),
        body: readRequestBody(body, references),
      };
    } catch (error) {
      this.#inputs = { template: this.path, parameters: [], fault: report(error, steps) };
    }
    return this.#inputs;
  }
}

/** Azure's keys may have a word in their query that only tells them apart, as in `?BlockBlob`. */
function withoutMarkers(key: string): string {
  const { path, query = '' } = parsePathTemplate(key);
  const pairs = query.split('&').filter((pair) => pair.includes('=') && !/^_?overload=/.test(pair));
  return pairs.length > 0 ? `${path}?${pairs.join('&')}` : path;
}

function isFilledList(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.length > 0;
}
