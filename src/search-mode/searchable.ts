// An operation as search sees it. Schemas are taken as they are written, since reading them in full would
// double the time to index.

import type { OperationTool } from '../api-tools/operation-tool.js';
import { decodePercent } from '../base/decode.js';
import { asArray, asObject, asText } from '../base/json/json.js';
import { pointerSteps } from '../base/json/pointer.js';
import { cached } from '../base/once.js';
import type { Operation, Parameter } from '../openapi/operation.js';
import type { References } from '../openapi/references.js';
import { enumOf, membersOf, quotedIn } from './offered-values.js';
import type { Gives, Searchable } from './ranking/searchable.js';

const MOST_FIELDS = 60;
/** For each document, the descriptions of its tags by name. */
const TAGS = new WeakMap<object, Map<string | undefined, string | undefined>>();

/** Operations share their schemas, so each is read once. */
const FIELDS = new WeakMap<object, [string, unknown][]>();
const NAMES = new WeakMap<object, string[]>();
const THINGS = new WeakMap<object, string[]>();
const VALUES = new WeakMap<object, string[]>();

/** What the config says of an operation is found too. */
export class SearchableOperation implements Searchable {
  readonly method: string;
  readonly path: string;
  readonly tags: readonly string[];
  readonly deprecated: boolean;
  #knownFields: [string, unknown][] | undefined;

  /** The rest is read on demand, since an index from the cache needs it of few operations. */
  constructor(private readonly tool: OperationTool) {
    ({
      method: this.method,
      path: this.path,
      tags: this.tags,
      deprecated: this.deprecated,
    } = tool.operation);
  }

  get operationId(): string {
    return [this.tool.settings?.name, this.tool.operation.operationId].filter(Boolean).join(' ');
  }

  get summary(): string | undefined {
    return this.tool.operation.summary;
  }

  get description(): string | undefined {
    return this.tool.settings?.description ?? this.tool.operation.description;
  }

  get tagDescriptions(): string[] {
    const { root } = this.tool.api.document;
    const described = cached(
      TAGS,
      root,
      () =>
        new Map(
          asArray(root.tags)
            .map(asObject)
            .map(({ name, description }) => [asText(name), asText(description)]),
        ),
    );
    return this.tags.flatMap((tag) => described.get(tag) ?? []);
  }

  get parameters(): readonly Parameter[] {
    return this.tool.operation.parameters;
  }

  get bodyFields(): string[] {
    return cached(NAMES, this.#fields, () => this.#fields.map(([name]) => name));
  }

  get parameterValues(): string[] {
    return this.parameters.flatMap(({ schema }) => enumOf(schema, this.#references));
  }

  get bodyValues(): string[] {
    return cached(VALUES, this.#fields, () =>
      this.#fields.flatMap(([name, schema]) =>
        this.#references.objectAt(schema).type === 'boolean'
          ? name
          : enumOf(schema, this.#references),
      ),
    );
  }

  quotedValues(): string[] {
    const fields = this.#fields.map(([, schema]) => this.#references.objectAt(schema));
    return [...this.parameters, ...fields].flatMap(({ description }) => quotedIn(description));
  }

  get #fields(): [string, unknown][] {
    this.#knownFields ??= fieldsOf(this.tool.operation.body?.schema, this.#references);
    return this.#knownFields;
  }

  get #references(): References {
    return this.tool.api.document.references;
  }

  gives(): Gives {
    const { response, operation, api } = this.tool;
    const { references } = api.document;
    return { things: thingsIn(response.schema, references), links: linksOf(operation, references) };
  }
}

function fieldsOf(schema: unknown, references: References): [string, unknown][] {
  const object = references.objectAt(schema);
  return cached(FIELDS, object, () => readFields(object, references, 0));
}

function readFields(schema: unknown, references: References, depth: number): [string, unknown][] {
  const object = references.objectAt(schema);
  const fields = Object.entries(asObject(object.properties));
  for (const member of depth < 2 ? membersOf(object) : []) {
    if (fields.length < MOST_FIELDS) fields.push(...readFields(member, references, depth + 1));
  }
  return fields.slice(0, MOST_FIELDS);
}

function thingsIn(schema: unknown, references: References, depth = 0): string[] {
  const { items } = references.objectAt(schema);
  const named = [schema, items].flatMap(
    (one) => /[^/]+$/.exec(String(asObject(one).$ref ?? ''))?.[0] ?? [],
  );
  const fields = fieldsOf(schema, references);
  const inner = cached(depth === 0 ? THINGS : new Map<object, string[]>(), fields, () =>
    fields.flatMap(([name, field]) => {
      if (/.(_id|Id|ID)$/.test(name)) return name;
      if (depth > 0 || items) return [];
      const isList = (one: unknown) => references.objectAt(one).items !== undefined;
      const holdsList =
        isList(field) ||
        fieldsOf(field, references).some(([key, one]) => key === 'items' && isList(one));
      return holdsList ? [name, ...thingsIn(field, references, 1)] : [];
    }),
  );
  return [...named, ...inner];
}

function linksOf({ responses }: Operation, references: References): string[] {
  const links = Object.values(references.objectAt(responses)).flatMap((one) =>
    Object.values(asObject(references.objectAt(one).links)),
  );
  return links.map((link) => {
    const { operationId, operationRef } = references.objectAt(link);
    const [, path, method = ''] = pointerSteps(
      decodePercent(String(operationRef).replace(/^[^#]*#?/, '')),
    );
    return asText(operationId) ?? `${method.toUpperCase()} ${path}`;
  });
}
