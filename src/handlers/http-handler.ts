// The built-in `http` handler: a tool that is one request, declared with no code.

import type { ToolAnnotations } from '@modelcontextprotocol/server';
import type { Problem } from '../base/errors.js';
import { stringifyExact } from '../base/json/exact-json.js';
import { asArray, asObject, isObject, type JsonObject, own, textOf } from '../base/json/json.js';
import { essenceOf, isJsonType } from '../base/media-type.js';
import { once } from '../base/once.js';
import { type Placeholder, parsePlaceholders } from '../base/placeholders.js';
import { namesSecret } from '../base/secrets/secret-signs.js';
import { escapeXml, unknownKey } from '../base/wording.js';
import { DEFAULTS } from '../config/defaults.js';
import { HTTP_TOKEN } from '../openapi/parameters.js';
import { methodAnnotations } from '../registry/annotations.js';
import type { Call } from '../registry/call.js';
import type { RunnableTool } from '../registry/primitives.js';
import { inCharset } from '../request/charset.js';
import { describeRequest } from '../request/describe-request.js';
import { defaultHeaders, type HttpRequest, headerValue } from '../request/http-request.js';
import { encodeStrictly, joinPairs, toPairs } from '../request/styles.js';
import { refuseLostFilters } from '../request/write-filters.js';
import { resultOf } from '../results/response.js';
import { shapeOf } from '../schema/reader.js';
import { repairArguments } from '../schema/repair.js';
import type { HttpClient } from '../upstream/http-client.js';
import { anyOffline } from '../upstream/wire.js';
import { ConfigFiller } from './config-filler.js';
import { type DefinitionPlace, type HandlerEnvironment, within } from './environment.js';
import { fillUrl } from './url-template.js';

export const HTTP_HANDLER = 'http';

const KEYS = ['url', 'method', 'queryParams', 'headers', 'body', 'timeoutMs', 'retries'];

export function httpConfigProblems(config: JsonObject, where: DefinitionPlace): Problem[] {
  const problems: Problem[] = [];
  const refuse = (key: string, message: string) =>
    problems.push({ ...within(where, key), message });
  for (const key of Object.keys(config).filter((name) => !KEYS.includes(name))) {
    refuse(key, unknownKey(key, KEYS));
  }
  if (typeof config.url !== 'string' || !/^(https?:\/\/|\$\{)/i.test(config.url)) {
    refuse('url', 'It must be a URL that starts with http:// or https://.');
  }
  if (config.method !== undefined && !HTTP_TOKEN.test(String(config.method))) {
    refuse('method', 'It must be an HTTP method, such as GET.');
  }
  for (const key of ['queryParams', 'headers']) {
    if (!isObject(config[key] ?? {})) refuse(key, 'It must be a map of keys.');
  }
  for (const key of ['timeoutMs', 'retries']) {
    const value = config[key] ?? 0;
    if (!Number.isInteger(value) || Number(value) < 0) refuse(key, 'It must be a whole number.');
  }
  return problems;
}

export function httpAnnotations(config: JsonObject): ToolAnnotations {
  return methodAnnotations(methodOf(config));
}

export function httpRunner(
  config: JsonObject,
  inputSchema: JsonObject,
  http: HttpClient,
  { secrets, limits, interceptors }: HandlerEnvironment,
  isWrite: boolean,
): Pick<RunnableTool, 'run' | 'preview' | 'checkFilters'> {
  for (const [name, text] of Object.entries(asObject(config.headers))) {
    if (namesSecret(name) && !String(text).includes('${')) secrets.addHeader(String(text));
  }
  const requestFor = (args: JsonObject, call: Call) =>
    buildRequest(
      config,
      isWrite,
      new ConfigFiller(inputSchema, args, anyOffline(interceptors)),
      call,
    );
  const options = {
    timeoutMs: Math.min(Number(config.timeoutMs ?? DEFAULTS.timeoutMs), limits.handlerTimeoutMs),
    retries: Number(config.retries ?? DEFAULTS.retries),
    maxBytes: limits.responseBytes,
  };
  return {
    checkFilters: isWrite ? filterCheck(config, inputSchema) : undefined,
    preview: async (args, call) => describeRequest(requestFor(args, call)),
    async run(args, call) {
      const response = await http.request(requestFor(args, call), {
        ...options,
        signal: call.signal,
        purpose: { kind: 'handler' },
        secrets: call.secrets,
        traceId: call.context.trace.id,
      });
      return resultOf({ response, notes: [] }, call);
    },
  };
}

function methodOf(config: JsonObject): string {
  return String(config.method ?? 'GET').toUpperCase();
}

/** The filters are the arguments that stand in the URL's query or in `queryParams`. */
function filterCheck(config: JsonObject, inputSchema: JsonObject) {
  const declared = asObject(inputSchema.properties);
  const isArgument = (piece: string | Placeholder): piece is Placeholder =>
    typeof piece === 'object' && Object.hasOwn(declared, piece.name);
  const [url = '', query = ''] = String(config.url).split(/\?(.*)/s);
  const path = parsePlaceholders(url).map((piece) =>
    isArgument(piece) ? '{}' : typeof piece === 'string' ? piece : '',
  );
  const inQuery = parsePlaceholders(query + stringifyExact(config.queryParams)).filter(isArgument);
  const shape = once(() => shapeOf(inputSchema));
  return (given: JsonObject) => {
    const args = repairArguments(given, shape(), { numbers: 'exact', dropsNothing: true });
    const filters = inQuery.map(({ name }) => ({
      name,
      value: own(args, name),
      isRequired: asArray(inputSchema.required).includes(name),
    }));
    refuseLostFilters(methodOf(config), path.join(''), filters);
  };
}

function buildRequest(
  config: JsonObject,
  isWrite: boolean,
  filler: ConfigFiller,
  { context: { trace } }: Call,
): HttpRequest {
  const { origin, target } = fillUrl(filler.pieces(String(config.url)), isWrite);
  const query = formText(asObject(filler.value(config.queryParams)));
  const headers = { ...defaultHeaders('application/json, */*'), ...trace.headers };
  for (const [name, value] of Object.entries(asObject(filler.value(config.headers)))) {
    if (value !== null) headers[name.toLowerCase()] = headerValue(textOf(value), name);
  }
  const method = methodOf(config);
  const separator = target.includes('?') ? '&' : '?';
  const request = {
    method,
    isWrite,
    origin,
    target: query ? target + separator + query : target,
    headers,
  };
  if (config.body === undefined || method === 'GET' || method === 'HEAD') return request;
  headers['content-type'] ??= 'application/json';
  return inCharset({ ...request, body: bodyText(config.body, headers['content-type'], filler) });
}

function formText(fields: JsonObject): string {
  const given = Object.entries(fields).filter(([, value]) => value !== null);
  return joinPairs(
    given.flatMap(([name, value]) =>
      toPairs(name, value, { style: 'form', explode: !isObject(value) }, encodeStrictly),
    ),
    '&',
  );
}

/** In a body that is written as text, an argument is escaped for the body's type. */
function bodyText(
  template: unknown,
  contentType: string,
  filler: ConfigFiller,
): string | undefined {
  const isForm = essenceOf(contentType) === 'application/x-www-form-urlencoded';
  if (typeof template === 'string' && !/^\$\{[^}]*\}$/.test(template)) {
    const escaped = (text: string) => {
      if (isForm) return encodeStrictly(text);
      if (isJsonType(contentType)) return JSON.stringify(text).slice(1, -1);
      return /(xml|html)$/.test(essenceOf(contentType)) ? escapeXml(text) : text;
    };
    return filler
      .pieces(template)
      .map(({ text, argument }) => (argument ? escaped(text) : text))
      .join('');
  }
  const value = filler.value(template);
  if (value === undefined) return undefined;
  if (isForm && isObject(value)) return formText(value);
  return isJsonType(contentType) ? stringifyExact(value) : textOf(value);
}
