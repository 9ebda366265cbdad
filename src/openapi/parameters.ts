import {
  asArray,
  asObject,
  asText,
  isEmpty,
  isObject,
  type JsonObject,
} from '../base/json/json.js';
import { cached } from '../base/once.js';
import type { OpenApiDocument } from './document.js';
import { examplesOf } from './examples.js';
import { isSameSlot, type Location, type Parameter } from './operation.js';
import {
  declaredSegments,
  type PathVariable,
  templateVariables,
  withBraces,
} from './path-template.js';
import { DocumentFault } from './references.js';
import { chooseMedia } from './request-body.js';
import { readSerialization } from './serialization.js';
import { isBodyParameter, swaggerSchema, swaggerStyle } from './swagger.js';

const LOCATIONS = new Set(['path', 'query', 'querystring', 'header', 'cookie']);

// OpenAPI says to ignore the first three. The rest would let an argument reroute or reframe a request.
const MANAGED_HEADER =
  /^(accept|content-type|authorization|host|content-length|transfer-encoding|connection|keep-alive|upgrade|expect|te|trailer|proxy-authorization)$/i;

/** What the name of a header or a method may be. */
export const HTTP_TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** Reads Parameter Objects, each once however many operations refer to it. */
export class ParameterReader {
  readonly #variables = new Map<string, PathVariable[]>();
  readonly #read = new Map<JsonObject, Parameter>();

  constructor(private readonly document: OpenApiDocument) {}

  /**
   * The objects in a `parameters` list. The list, or a run of it, may also be a reference.
   * One that cannot be read goes to `onLost`, unless it is known to be required.
   */
  objectsOf(
    list: unknown,
    path: string,
    onLost: (fault: DocumentFault, entry: JsonObject) => void,
  ): JsonObject[] {
    const { references } = this.document;
    const objects: JsonObject[] = [];
    const add = (entry: unknown, levels: number) => {
      let value = entry;
      try {
        value = references.follow(entry);
        if (isObject(value) && !isEmpty(value)) objects.push(this.#checked(value, path));
      } catch (error) {
        if (!(error instanceof DocumentFault) || isRequired(asObject(value))) throw error;
        onLost(error, asObject(value));
      }
      if (levels > 0) for (const item of asArray(value)) add(item, levels - 1);
    };
    add(list, 2);
    return objects;
  }

  /** Throws for a parameter that `read` would fail on. */
  #checked(object: JsonObject, path: string): JsonObject {
    if (!isPlainParameter(object) && !isBodyParameter(object))
      this.#convert(
        object,
        templateVariables(withBraces(path, () => true)).map(({ name }) => name),
      );
    return object;
  }

  /** `declared` has the path's parameters, then the operation's, which override them. */
  read(path: string, declared: readonly JsonObject[]): Parameter[] {
    const inPath = cached(this.#variables, path, () => templateVariables(path));
    const variables = inPath.map(({ name }) => name);
    const parameters: Parameter[] = [];
    for (const object of declared) {
      if (isBodyParameter(object)) continue;
      const parameter =
        object.in === undefined
          ? this.#convert(object, variables)
          : cached(this.#read, object, () => this.#convert(object, variables));
      if (!isSendable(parameter, variables)) continue;
      const overridden = parameters.findIndex((other) => isSameSlot(other, parameter));
      parameters[overridden < 0 ? parameters.length : overridden] = parameter;
    }
    for (const { name, declaredName, segments } of inPath) {
      const index = parameters.findIndex((one) => one.name === name && one.in === 'path');
      const present = parameters[index];
      if (present && segments) parameters[index] = { ...present, segments };
      if (present) continue;
      const object = declared.findLast((one) => one.in === 'path' && one.name === declaredName);
      // A variable that is declared in the wrong place, or nowhere, still has to be filled.
      const misplaced = parameters.findIndex((one) => one.name === name && one.in === 'query');
      const [known] =
        misplaced >= 0 && path.includes(`={${name}}`) ? parameters.splice(misplaced, 1) : [];
      const { schema = { type: 'string' }, description } = known ?? {};
      const parameter = this.#convert(
        { ...(object ?? { schema, description }), name, in: 'path' },
        variables,
      );
      parameters.push({ ...parameter, segments: segments ?? parameter.segments });
    }
    return parameters;
  }

  #convert(object: JsonObject, variables: readonly string[]): Parameter {
    const name = asText(object.name) ?? '';
    const location = locationOf(object, variables.includes(name));
    if (name === '' && isRequired(object))
      throw new DocumentFault('a required parameter has no name.');
    const content = chooseMedia(object.content, this.document.references);
    const isSwaggerStyle = object.schema === undefined && object.type !== undefined;
    const style =
      this.document.isSwagger || object.collectionFormat ? swaggerStyle(object) : object;
    const { style: styleName, explode, allowReserved } = readSerialization(style, location);
    return {
      name,
      in: location,
      required: isRequired(object) || location === 'path',
      description: asText(object.description),
      schema: content?.schema ?? (isSwaggerStyle ? swaggerSchema(object) : object.schema),
      examples: examplesOf(object, this.document.references) ?? content?.examples,
      content,
      segments: location === 'path' ? declaredSegments(object) : undefined,
      headerPrefix: location === 'header' ? headerPrefixOf(object) : undefined,
      style: styleName,
      explode,
      allowReserved,
    };
  }
}

/** Of a Parameter or Header Object. As it starts with `x-`, no entry can spell a header that frames the request. */
export function headerPrefixOf(object: JsonObject): string | undefined {
  const key = 'x-ms-header-collection-prefix';
  const prefix = asText(object[key] ?? asObject(object.schema)[key]);
  return prefix && /^x-[\w-]*-$/i.test(prefix) ? prefix : undefined;
}

/** One that `read` cannot find a fault in. */
export function isPlainParameter({ name, in: location, content }: JsonObject): boolean {
  return asText(name) !== undefined && LOCATIONS.has(String(location)) && content === undefined;
}

function isRequired({ required }: JsonObject): boolean {
  return required === true || required === 'true';
}

function locationOf(object: JsonObject, isInPath: boolean): Location {
  const written = asText(object.in)?.toLowerCase();
  if (written === undefined && isInPath) return 'path';
  if (written !== undefined && LOCATIONS.has(written)) return written as Location;
  const fault = written === undefined ? 'has no "in"' : `is in "${written}", which is no location`;
  throw new DocumentFault(`the parameter "${asText(object.name) ?? ''}" ${fault}.`);
}

function isSendable({ name, in: location }: Parameter, variables: readonly string[]): boolean {
  if (location === 'path') return variables.includes(name);
  if (location === 'header') return HTTP_TOKEN.test(name) && !MANAGED_HEADER.test(name);
  return name !== '';
}
