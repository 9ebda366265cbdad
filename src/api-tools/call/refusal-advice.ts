// After a refusal: what was sent that may be the cause, and the line of config that would change it.

import { decodePercent } from '../../base/decode.js';
import { formatKey } from '../../base/errors.js';
import { asObject, isObject } from '../../base/json/json.js';
import { essenceOf } from '../../base/media-type.js';
import { namesSecret } from '../../base/secrets/secret-signs.js';
import { isSafeMethod, routeOf } from '../../openapi/operation.js';
import { withNotes } from '../../results/reply.js';
import { contentOf } from '../../upstream/content.js';
import { isTurnedDown } from '../../upstream/faults.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import { outcomeOf } from '../../upstream/outcome.js';
import type { Api } from '../api.js';
import { bindArguments } from '../arguments/signature.js';
import { credentialAdvice } from './credential-advice.js';
import { isCsrfRefusal } from './csrf.js';
import type { OperationCall, Stage } from './stage.js';

interface Refusal extends OperationCall {
  response: HttpResponse;
  status: number;
  /** The start of the API's own message. */
  said: string;
  /** The place of a setting of the API, or of this operation, in the config. */
  apiKey(name: string): string;
  ownKey(name: string): string;
}

/** The first rule that has something to say is the only one that does. */
const RULES: ((refusal: Refusal) => string | false | undefined)[] = [
  csrfAdvice,
  certificateAdvice,
  turnedDownAdvice,
  bodyTypeAdvice,
  headerAdvice,
  queryAdvice,
  baseUrlAdvice,
];

/** A message of only these words names no cause. */
const GENERIC =
  /\b(\d+|https?|errors?|messages?|msg|details?|title|status(code)?|code|type|about|blank|ok|success|true|false|null|bad|invalid|request|unprocessable|entity|content|not|found|page|html|head|body|center|h1|hr|nginx)\b|[^\p{L}]/giu;
const MEDIA_TYPE = /\b(application|multipart|text)\/[\w.+-]*\w/g;

/** The APIs that have answered a request with success, which proves their base URL. */
const reached = new WeakSet<Api>();

export const adviceStage: Stage = {
  async run(operation, next) {
    const reply = await next();
    const { response } = reply;
    const { api, operation: described } = operation.tool;
    if (response.status < 300) reached.add(api);
    if (outcomeOf(response) !== 'refused') return reply;
    const refusal: Refusal = {
      ...operation,
      response,
      status: response.status,
      said: contentOf(response).text.slice(0, 2000),
      apiKey: (name) => formatKey([...api.key, name]),
      ownKey: (name) =>
        formatKey([
          ...api.key,
          'operations',
          described.operationId ?? `"${routeOf(described)}"`,
          name,
        ]),
    };
    for (const rule of RULES) {
      const advice = rule(refusal);
      if (advice)
        return withNotes(reply, operation.tool.signature.curation?.reword(advice) ?? advice);
    }
    return reply;
  },
};

const isGeneric = ({ said }: Refusal) => said.replace(GENERIC, '') === '';
const isAboutRequest = ({ status }: Refusal) => status === 400 || status === 422;

function csrfAdvice({ tool, request, response, apiKey }: Refusal) {
  return (
    !isSafeMethod(request.method) &&
    isCsrfRefusal(response) &&
    (tool.api.csrf
      ? `A new CSRF token was refused too: check ${apiKey('csrf')} in the server's config.`
      : `No CSRF token was sent: set ${apiKey('csrf')}: { operation, token, header } in the server's config.`)
  );
}

function certificateAdvice(refusal: Refusal) {
  const { tool, request, status, said } = refusal;
  const mayLackOne =
    [400, 403].includes(status) &&
    request.origin.startsWith('https:') &&
    !tool.api.config.tls?.cert;
  const advice = `If the API wants a client certificate, set tls.cert and tls.key in the server's config.`;
  if (!mayLackOne) return undefined;
  if (/certificate/i.test(said)) return advice;
  // A proxy that checks certificates refuses with a bare page.
  return (
    status === 403 &&
    isGeneric({ ...refusal, said: said.replace(/forbidden/gi, '') }) &&
    `${turnedDownAdvice(refusal)} ${advice}`
  );
}

function turnedDownAdvice(refusal: Refusal) {
  const { tool, response, status, credentials } = refusal;
  const { api, operation } = tool;
  // Some APIs hide what needs a credential behind a 404.
  const mayHide =
    status === 404 &&
    credentials.length === 0 &&
    operation.security?.some((names) => names.length > 0) &&
    ![...Object.keys(api.headers), ...Object.keys(refusal.forwarded)].some(namesSecret);
  return (
    (isTurnedDown(response) || mayHide) &&
    credentialAdvice(api, operation, refusal, status, tool.settings?.entries)
  );
}

function bodyTypeAdvice(refusal: Refusal) {
  const { tool, request, response, status, said, ownKey } = refusal;
  const body = tool.settings?.contentType ? tool.signature.body?.declared : tool.operation.body;
  const sent = request.headers['content-type'];
  const isAboutType =
    status === 415 || (isAboutRequest(refusal) && /(content|media|mime)[-_ ]?type/i.test(said));
  if (request.body === undefined || !sent) {
    const wantsBody =
      isAboutType ||
      (isAboutRequest(refusal) &&
        /\b(empty|missing|no) (request )?body|body (is )?(empty|missing|required)|\bEOF\b/i.test(
          said,
        ));
    return (
      wantsBody &&
      !body &&
      !isSafeMethod(request.method) &&
      `No body was sent, as the document declares none: ${ownKey('contentType')}: application/json in the server's config lets a call give one.`
    );
  }
  if (
    body?.kind === 'binary' &&
    !body.isRange &&
    sent !== body.mediaType &&
    (isAboutRequest(refusal) || [406, 415].includes(status))
  )
    return `The file was sent as ${sent}, and the document names ${body.mediaType}. Without contentType it goes as that.`;
  if (!isAboutType && !(isAboutRequest(refusal) && isGeneric(refusal))) return undefined;
  const { 'accept-patch': patch, 'accept-post': post, accept } = response.headers;
  const usual =
    request.method === 'PATCH'
      ? 'application/merge-patch+json'
      : 'application/x-www-form-urlencoded';
  const other = `${patch} ${post} ${accept} ${isAboutType ? said : ''} application/json ${usual}`
    .match(MEDIA_TYPE)
    ?.find((type) => type !== essenceOf(sent));
  return `The body was sent as ${essenceOf(sent)}: if the API wants another type, set it in the server's config, as in ${ownKey('contentType')}: ${other}.`;
}

function headerAdvice(refusal: Refusal) {
  const { tool, request, said, ownKey } = refusal;
  if (
    !isAboutRequest(refusal) ||
    !/header/i.test(said) ||
    !/missing|required|must|expected/i.test(said)
  )
    return undefined;
  const isKnown = (name: string) =>
    name in request.headers ||
    tool.operation.parameters.some((one) => one.name.toLowerCase() === name);
  const name = said
    .match(/\b(x|[A-Z][A-Za-z]*)(-[A-Za-z]+)+\b/g)
    ?.find((one) => !isKnown(one.toLowerCase()));
  return (
    name &&
    `No ${name} header was sent, as the document names none: set ${ownKey('headers')}: { ${name}: … } in the server's config.`
  );
}

function queryAdvice(refusal: Refusal) {
  const { tool, args, request, said, ownKey } = refusal;
  if (!isAboutRequest(refusal)) return undefined;
  const found = bindArguments(tool.signature, args).given.find(({ parameter, value, isFixed }) => {
    if (parameter.in !== 'query' || isFixed || !(isObject(value) || Array.isArray(value)))
      return false;
    const isJoined = Array.isArray(value) && value.length > 1 && said.includes(value.join(','));
    const isAboutForm =
      /array|\blist\b|object|json|pars(e|ing)|decod|multiple|duplicate|repeat|once|bracket|comma|unknown|unexpected|unrecogni|missing|required/i.test(
        said,
      );
    const isNamed = [parameter.name, ...Object.keys(asObject(value))].some((name) =>
      said.includes(name),
    );
    return isGeneric(refusal) || isJoined || (isAboutForm && (isNamed || /query/i.test(said)));
  });
  if (!found) return undefined;
  const { parameter, name, value } = found;
  const isList = Array.isArray(value) && !value.some(isObject);
  const current =
    parameter.queryStyle ??
    (isList
      ? parameter.explode
        ? 'repeat'
        : 'commas'
      : parameter.style === 'deepObject'
        ? 'brackets'
        : undefined);
  const others = (isList ? ['commas', 'repeat', 'brackets'] : ['json', 'brackets']).filter(
    (style) => style !== current,
  );
  const query = decodePercent(request.target.replace(/^.*?\?/s, ''));
  // Whole or not at all: a cut could leave half a secret, which would not be recognised.
  const shown = query.length <= 200 ? ` as ${query}` : '';
  return `${name} was sent in the query${shown}: if the API wants another encoding, set ${ownKey('queryStyle')} to ${others.join(' or ')} in the server's config.`;
}

function baseUrlAdvice(refusal: Refusal) {
  const { tool, response, status, apiKey } = refusal;
  if (reached.has(tool.api) || (status !== 404 && status !== 405)) return undefined;
  // An API's own 404 for a route with an id is about that id.
  const { kind } = contentOf(response);
  const isAboutId =
    tool.operation.template.includes('{') &&
    (kind === 'json' ||
      kind === 'xml' ||
      (kind === 'text' && !isGeneric(refusal) && !refusal.said.startsWith('<')));
  if (status === 404 && isAboutId) return undefined;
  const base = tool.api.baseUrlOf(tool.operation);
  return `The request went to the base URL ${base?.origin}${base?.pathname.replace(/\/$/, '')}: if the API is elsewhere, set ${apiKey('baseUrl')} in the server's config.`;
}
