// Swagger 2.0 constructs, restated as their OpenAPI 3 counterparts.
import { asArray, asObject, asText, type JsonObject, own } from '../base/json/json.js';

const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';

const COLLECTION_FORMATS: Record<string, JsonObject> = {
  multi: { explode: true },
  ssv: { style: 'spaceDelimited', explode: false },
  tsv: { style: 'tabDelimited', explode: false },
  pipes: { style: 'pipeDelimited', explode: false },
};

export function swaggerStyle(parameter: JsonObject): JsonObject {
  return own(COLLECTION_FORMATS, String(parameter.collectionFormat)) ?? { explode: false };
}

/** Swagger writes a parameter's schema among its other fields. */
export function swaggerSchema(parameter: JsonObject): JsonObject {
  return { ...parameter, required: undefined };
}

export function isBodyParameter(parameter: JsonObject): boolean {
  return typeof parameter.in === 'string' && /^(body|formData)$/i.test(parameter.in);
}

/** The Request Body Object that `in: body` or `in: formData` parameters amount to. */
export function swaggerBody(declared: JsonObject[], consumes: unknown): JsonObject | undefined {
  const parameters = declared.filter(isBodyParameter);
  if (parameters.length === 0) return undefined;
  const mediaTypes = [consumes].flat().flatMap((type) => asText(type) ?? []);
  const bodies = parameters.filter((parameter) => /^body$/i.test(String(parameter.in)));
  const body = areFields(bodies)
    ? bodyOfFields(bodies)
    : (bodies.findLast(({ schema }) => schema) ?? bodies.at(-1));
  if (!body) return formBody(parameters, mediaTypes);
  const media = { ...body, schema: body.schema ?? (body.type && swaggerSchema(body)) };
  const offered = mediaTypes.length > 0 ? mediaTypes : ['application/json'];
  const content = Object.fromEntries(offered.map((type) => [type, media]));
  return { content, required: body.required, description: body.description };
}

/** swaggo lets its authors write each field as a body parameter. Several objects are a slip, and the last with a schema counts. */
function areFields(bodies: JsonObject[]): boolean {
  const isPlain = ({ schema, type }: JsonObject) =>
    /^(string|integer|number|boolean|array)$/.test(String(asObject(schema).type ?? type));
  return new Set(bodies.map(({ name }) => name)).size > 1 && bodies.some(isPlain);
}

function bodyOfFields(fields: JsonObject[]): JsonObject {
  const schema = objectOfFields(fields);
  return { schema, required: schema.required.length > 0 };
}

function objectOfFields(fields: JsonObject[]) {
  const schemaOf = (field: JsonObject) =>
    field.schema ? { description: field.description, allOf: [field.schema] } : swaggerSchema(field);
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map((field) => [field.name, schemaOf(field)])),
    required: fields.filter((field) => field.required === true).map((field) => field.name),
  };
}

function formBody(fields: JsonObject[], mediaTypes: string[]): JsonObject {
  const isFile = (field: JsonObject) => (asObject(field.items).type ?? field.type) === 'file';
  const offers = (wanted: string) => mediaTypes.some((type) => type.startsWith(wanted));
  const isMultipart = fields.some(isFile) || (offers(MULTIPART) && !offers(FORM));
  const lists = fields.filter((field) => field.type === 'array' && !isFile(field));
  const encoding = Object.fromEntries(lists.map((field) => [field.name, swaggerStyle(field)]));
  const { schema, required } = bodyOfFields(fields);
  return { content: { [isMultipart ? MULTIPART : FORM]: { schema, encoding } }, required };
}

/** Without a `host`, the API is where the document is, unless that is a file server. */
export function swaggerServers(root: JsonObject, holder: JsonObject, url: URL): JsonObject[] {
  const basePath = (asText(root.basePath) ?? '').replace(/^\/*/, '/');
  const { hostTemplate, useSchemePrefix, parameters } = asObject(root['x-ms-parameterized-host']);
  if (!root.host && typeof hostTemplate === 'string') {
    const variables = Object.fromEntries(
      asArray(parameters).map((one) => [asObject(one).name, one]),
    );
    return [
      { url: (useSchemePrefix === false ? '' : 'https://') + hostTemplate + basePath, variables },
      { url: basePath },
    ];
  }
  const host = asText(root.host)?.replace(/\/+$/, '') ?? (url.protocol === 'file:' ? '' : url.host);
  if (host === '') return [{ url: basePath }];
  if (host.includes('://')) return [{ url: host + basePath }];
  const schemes = [holder.schemes].flat().map((scheme) => String(scheme).toLowerCase());
  const scheme = ['https', 'http'].find((known) => schemes.includes(known));
  return [{ url: `${scheme ? `${scheme}:` : ''}//${host}${basePath}` }];
}
