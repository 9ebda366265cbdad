import { asArray, asObject, asText, type JsonObject, own } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { asAwsSendsIt } from './aws.js';
import type { OpenApiDocument } from './document.js';
import type { Operation, Parameter, RequestBody } from './operation.js';
import { isSafeMethod } from './operation.js';
import { isPlainParameter, ParameterReader } from './parameters.js';
import { endsInVariable, parsePathTemplate, withBraces } from './path-template.js';
import { DocumentFault } from './references.js';
import { readRequestBody } from './request-body.js';
import { swaggerBody, swaggerServers } from './swagger.js';

/** Where Azure puts operations that share a method and a path with another. */
export const OVERLOADS = 'x-ms-paths';

/** What the operations of one document share. */
export interface Reading {
  document: OpenApiDocument;
  parameters: ParameterReader;
  rootServers: readonly unknown[];
  /** Warns of an operation, or another `subject` in it, that is beyond repair, and gives the words. */
  report(error: unknown, steps: readonly string[], subject?: string): string;
}

interface Written {
  object: JsonObject;
  /** The Path Item Object that it stands in. */
  item: JsonObject;
}

/** All that a start asks of each operation. It is plain JSON, for the cache. */
export interface OperationSummary {
  method: string;
  path: string;
  /** The way to it from the root, where that is not by `paths` and its method in lower case. */
  steps?: readonly string[];
  operationId?: string;
  tags: readonly string[];
  deprecated?: true;
  hasOwnServers?: true;
  /** Its parameters and body are known to have no fault. */
  isSound?: true;
}

export function summaryOf(
  method: string,
  path: string,
  steps: readonly string[],
  { object, item }: Written,
): OperationSummary {
  const { operationId, tags, deprecated, schemes, servers } = object;
  return {
    method,
    path,
    steps: steps[0] === 'paths' && steps[2] === method.toLowerCase() ? undefined : steps,
    operationId: asText(operationId),
    tags: (Array.isArray(tags) ? tags : [tags]).map(asText).filter((tag) => tag !== undefined),
    deprecated: deprecated === true || undefined,
    hasOwnServers: Boolean(schemes ?? servers ?? item.servers) || undefined,
    isSound: undefined,
  };
}

type Inputs = Pick<Operation, 'template' | 'parameters' | 'body' | 'lacksParameter' | 'fault'>;

export function readingOf(document: OpenApiDocument, report: Reading['report']): Reading {
  const { root, isSwagger, url } = document;
  const rootServers = isSwagger ? swaggerServers(root, root, url) : asArray(root.servers);
  return { document, parameters: new ParameterReader(document), rootServers, report };
}

/** An Operation Object, read as far as it is asked about. A large API starts on names and tags alone. */
export class DocumentOperation implements Operation {
  readonly method: string;
  readonly path: string;
  readonly operationId: string | undefined;
  readonly tags: readonly string[];
  readonly #summary: OperationSummary;
  readonly #reading: Reading;
  #found: Written | undefined;
  #inputs: Inputs | undefined;

  /** Without `written`, it is looked up in the document when more than its `OperationSummary` is asked for. */
  constructor(summary: OperationSummary, reading: Reading, written?: Written) {
    this.method = summary.method;
    this.path = summary.path;
    this.operationId = summary.operationId;
    this.tags = summary.tags;
    this.#summary = summary;
    this.#reading = reading;
    this.#found = written;
  }

  get #steps(): readonly string[] {
    return this.#summary.steps ?? ['paths', this.path, this.method.toLowerCase()];
  }

  get #written(): Written {
    if (this.#found) return this.#found;
    const { root, references } = this.#reading.document;
    const [list = '', path = '', ...inItem] = this.#steps;
    const item = references.objectAt(references.objectAt(root[list])[path]);
    this.#found = { item, object: references.objectAt(valueAt(item, inItem)) };
    return this.#found;
  }

  get summary(): string | undefined {
    return asText(this.#written.object.summary) ?? asText(this.#written.item.summary);
  }

  get description(): string | undefined {
    return asText(this.#written.object.description) ?? asText(this.#written.item.description);
  }

  get deprecated(): boolean {
    return this.#summary.deprecated === true;
  }

  get isOverload(): boolean {
    return this.#summary.steps?.[0] === OVERLOADS;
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

  get lacksParameter(): boolean | undefined {
    return this.#read().lacksParameter;
  }

  get fault(): string | undefined {
    if (this.#summary.isSound || this.#isPlainlySound()) return undefined;
    return this.#read().fault;
  }

  /** A first start asks this of every operation, and it is far less work than to read one. */
  #isPlainlySound(): boolean {
    const { object, item } = this.#written;
    const { references } = this.#reading.document;
    const isPlain = (list: unknown = []) =>
      Array.isArray(list) && list.every((one) => isPlainParameter(references.objectAt(one)));
    try {
      if (!isPlain(item.parameters) || !isPlain(object.parameters)) return false;
      // A body can only fail by a reference that leads nowhere.
      const { content } = asObject(references.follow(object.requestBody));
      for (const media of Object.values(asObject(content))) references.follow(media);
    } catch {
      return false;
    }
    this.#summary.isSound = true;
    return true;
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
    const { document, rootServers } = this.#reading;
    if (!this.#summary.hasOwnServers) return rootServers;
    const { object, item } = this.#written;
    if (document.isSwagger && object.schemes) {
      return swaggerServers(document.root, object, document.url);
    }
    if (isFilledList(object.servers)) return object.servers;
    return isFilledList(item.servers) ? item.servers : rootServers;
  }

  /** Whether it is a write for which only parameters say what it acts on. */
  #needsFilters(): boolean {
    if (isSafeMethod(this.method) || endsInVariable(withBraces(this.path, () => true)))
      return false;
    return this.method !== 'POST' || !this.#written.object.requestBody;
  }

  #read(): Inputs {
    if (this.#inputs) return this.#inputs;
    const { object, item } = this.#written;
    const { document, parameters, report } = this.#reading;
    const { references, root } = document;
    try {
      const lost: DocumentFault[] = [];
      const declared = [item.parameters, object.parameters].flatMap((list) =>
        parameters.objectsOf(list, this.path, (fault, { $ref }) => {
          // A path variable is filled all the same, and is no filter.
          const isInPath = this.path.includes(`{${/[^/]*$/.exec(String($ref))}}`);
          if (!isInPath && this.#needsFilters())
            throw new DocumentFault(
              `${fault.message} Without that parameter, which may be a filter, this write could change more than is meant.`,
            );
          lost.push(fault);
        }),
      );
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
      const read = readRequestBody(body, references);
      this.#inputs = {
        template,
        parameters: parameters.read(template, open),
        lacksParameter: lost.length > 0,
        body: read && asAwsSendsIt(read, this.operationId, references),
      };
      for (const fault of lost) report(fault, this.#steps, "operation's parameter");
      // A warning has to come at each start.
      if (lost.length === 0) this.#summary.isSound = true;
    } catch (error) {
      this.#inputs = {
        template: this.path,
        parameters: [],
        fault: report(error, this.#steps),
      };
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
