// A request as a recording keeps it, and how a later request is matched with it.

import { decodePercent } from '../base/decode.js';
import { parseExact, replaceValues, stringifyExact } from '../base/json/exact-json.js';
import type { JsonObject } from '../base/json/json.js';
import { isObject, own, tryParse } from '../base/json/json.js';
import { essenceOf } from '../base/media-type.js';
import { isOrdinary } from '../base/secrets/secret-signs.js';
import { REDACTED } from '../base/secrets/secrets.js';
import { escapeRegExp } from '../base/wording.js';
import { DiskBody } from '../request/disk-body.js';
import type { HttpRequest } from '../request/http-request.js';
import { encodeLiteral } from '../request/http-request.js';
import { encodeStrictly } from '../request/styles.js';
import type { RedactRule } from '../upstream/redact.js';
import { lastNameMatcher, redactText } from '../upstream/redact.js';
import type { Entry } from './recording-file.js';
import { storedBody } from './recording-file.js';
import type { Masks } from './recording-masks.js';
import { MARK } from './recording-masks.js';

/** In a replayed request: a secret, or the stand-in for a variable that is not set. */
const NOT_AT_HAND = /\[redacted\]|\bunset-\w+/;

type Request = Entry['request'];

/** No header is kept: none is matched, and any may be a credential. */
export function recordedRequest(
  request: HttpRequest,
  masks: Masks,
  rule: RedactRule = [],
): Request {
  const isNamed = lastNameMatcher(rule);
  const inUrl = (text: string, plain = decodePercent(text)) => {
    const hidden = masks.value(plain);
    return hidden === plain ? text : encodeStrictly(hidden);
  };
  const inForm = (form: string) =>
    masks.text(form).replace(/([^&=]*)=([^&]+)/g, (_pair, name: string, value: string) => {
      const plain = decodePercent(value.replaceAll('+', ' '));
      const isHidden = isNamed(decodePercent(name)) && !MARK.test(plain);
      return `${name}=${isHidden ? masks.markFor(plain) : inUrl(value, plain)}`;
    });
  const [path = '', query] = request.target.split(/\?(.*)/s);
  const segments = masks.text(path).replace(/[^/]+/g, (segment) => {
    return isOrdinary(segment) ? segment : inUrl(segment);
  });
  const target = (query ? `${segments}?${inForm(query)}` : segments).replace(
    /[[\]]/g,
    encodeURIComponent,
  );
  const head = { method: request.method, url: request.origin + encodeLiteral(target) };
  if (!request.body?.length) return head;

  // A multipart boundary is random.
  const type = request.headers['content-type'] ?? '';
  const boundary = /boundary=(.+)/.exec(type)?.[1];
  const fixed = (text: string) => (boundary ? text.replaceAll(boundary, 'boundary') : text);
  const sent = request.body instanceof DiskBody ? String(request.body) : request.body;
  let bytes: Buffer = Buffer.from(fixed(Buffer.from(sent).toString('latin1')), 'latin1');
  const { text, encoding } = storedBody(bytes);
  if (isFormType(type)) bytes = Buffer.from(inForm(text));
  else if (rule.length > 0 && (!encoding || boundary))
    bytes = Buffer.from(withoutFields(bytes, rule) ?? REDACTED);
  if (!encoding && tryParse(bytes.toString()) !== undefined) {
    const hidden = replaceValues(bytes.toString(), (token) => {
      const plain = token.startsWith('"') ? String(JSON.parse(token)) : token;
      return masks.value(plain) === plain ? token : JSON.stringify(masks.value(plain));
    });
    bytes = Buffer.from(hidden);
  }
  const body = storedBody(masks.bytes(bytes));
  return {
    ...head,
    postData: { mimeType: fixed(type), text: body.text, _encoding: body.encoding },
  };
}

function withoutFields(bytes: Buffer, rule: RedactRule): Buffer | string | undefined {
  const { text } = redactText(bytes.toString(), rule);
  return text === bytes.toString() ? bytes : text;
}

const isFormType = (type: string) => essenceOf(type) === 'application/x-www-form-urlencoded';

/** What a request is matched by. */
export interface RequestKey {
  method: string;
  path: string;
  /** The path below the base URL. */
  route?: string;
  query: unknown;
  body: unknown;
}

export function keyOf({ method, url, postData }: Request, baseUrl?: string): RequestKey {
  const pathOf = (address: string) => decodePercent(new URL(address).pathname);
  const [path, base] = [pathOf(url), baseUrl && pathOf(baseUrl).replace(/\/$/, '')];
  const isBelow = base !== undefined && `${path}/`.startsWith(`${base}/`);
  const { mimeType = '', text = '', _encoding } = postData ?? {};
  const value = isFormType(mimeType) ? fieldsOf(text) : tryParse(text, parseExact);
  return {
    method,
    path,
    route: isBelow ? path.slice(base.length) : undefined,
    query: fieldsOf(new URL(url).search),
    body: value ?? Buffer.from(text, _encoding).toString('latin1'),
  };
}

function fieldsOf(form: string): JsonObject {
  const fields = new URLSearchParams(form);
  const entries = Array.from(fields.keys(), (name) => [name, fields.getAll(name)] as const);
  return Object.fromEntries(entries.map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
}

/** The parts in which two requests differ. A mark stands for any text, as the secret behind it is not at hand. */
export function differences(recorded: RequestKey, sent: RequestKey): string[] {
  const isSameRoute = recorded.route !== undefined && fits(recorded.route, sent.route);
  return (['method', 'path', 'query', 'body'] as const).filter(
    (part) => !(part === 'path' && isSameRoute) && !fits(recorded[part], sent[part]),
  );
}

function fits(recorded: unknown, sent: unknown): boolean {
  // Only a secret may be absent. A numbered mark that is sent came from the recording, and names one value.
  if (sent === undefined) return recorded === undefined || recorded === REDACTED;
  if (typeof sent === 'string' && /^\[redacted-\d+\]$/.test(sent)) return recorded === sent;
  if (
    covers(recorded, MARK, sent) ||
    (recorded !== undefined && covers(sent, NOT_AT_HAND, recorded))
  )
    return true;
  if (Array.isArray(recorded) && Array.isArray(sent))
    return recorded.length === sent.length && recorded.every((item, at) => fits(item, sent[at]));
  if (isObject(recorded) && isObject(sent))
    return Object.keys({ ...recorded, ...sent }).every((name) =>
      fits(own(recorded, name), own(sent, name)),
    );
  return recorded !== undefined && stringifyExact(recorded) === stringifyExact(sent);
}

function covers(template: unknown, gap: RegExp, value: unknown): boolean {
  if (typeof template !== 'string' || !gap.test(template)) return false;
  const pieces = template.split(gap);
  const pattern = new RegExp(`^${pieces.map(escapeRegExp).join('.*')}$`, 's');
  return pieces.join('') === '' || (typeof value === 'string' && pattern.test(value));
}
