// `test --replay`: answers each request from a recording, and never from the network.

import { Readable } from 'node:stream';
import { decodePercent } from '../base/decode.js';
import { CallError } from '../base/errors.js';
import { standInFor } from '../base/placeholders.js';
import { escapeRegExp, oneLine } from '../base/wording.js';
import type { HttpRequest } from '../request/http-request.js';
import { TooLargeError, UnusableAnswerError } from '../upstream/faults.js';
import type { HttpResponse } from '../upstream/http-response.js';
import type { Interceptor, SendOptions } from '../upstream/wire.js';
import { differences, keyOf, recordedRequest } from './recorded-request.js';
import { originOf } from './recorder.js';
import type { Entry } from './recording-file.js';
import { Masks } from './recording-masks.js';

const LONGEST_SHOWN_BODY = 500;

/** `onMiss` hears of each request that was not recorded, since a handler or a script may catch the error. */
export function recordingPlayer(
  entries: readonly Entry[],
  onMiss: (message: string) => void = () => {},
): Interceptor {
  const all = entries.map((entry) => ({
    entry,
    key: keyOf(entry.request, entry._baseUrl),
    isUsed: false,
  }));

  function find(request: HttpRequest, { purpose, secrets, redaction }: SendOptions): Entry {
    const masks = new Masks();
    masks.learn(request, secrets);
    const { _baseUrl, _documentOf } = purpose ? originOf(purpose, masks) : {};
    const key = keyOf(recordedRequest(request, masks), _baseUrl);
    // The variable that would give the origin may give the start of the path too.
    const lacksBase = !_baseUrl && request.origin === standInFor('', '');
    const ranked = all
      .filter(({ entry }) => entry._documentOf === _documentOf)
      .map((one) => {
        const differs = differences(one.key, key);
        const isMoved = lacksBase && one.key.path.endsWith(key.path.replace(/^\/$/, ''));
        const parts = differs.filter((part) => !(isMoved && part === 'path'));
        const distance =
          (parts.includes('path') ? 100 + 1 / (1 + sharedStart(one.key.path, key.path)) : 0) +
          parts.length * 10 +
          Number(one.isUsed) * 2 +
          Number(!one.entry.request.url.startsWith(request.origin)) / 1000;
        return { one, parts, distance };
      });
    const [nearest] = ranked.sort((a, b) => a.distance - b.distance);
    if (nearest?.parts.length === 0 && !nearest.one.isUsed) {
      nearest.one.isUsed = _documentOf === undefined;
      return rebased(nearest.one.entry, request.origin, _baseUrl);
    }
    const reason = nearest?.parts.length
      ? `They differ in: ${nearest.parts.join(', ')}.`
      : 'It is sent more often than it was recorded.';
    const message = [
      'This request is not in the recording, and was not sent.',
      `  request: ${shown(recordedRequest(request, masks, redaction?.rule))}`,
      ...(nearest ? [`  nearest: ${shown(nearest.one.entry.request)}`, reason] : []),
      'If it is meant, run with --record.',
    ].join('\n');
    onMiss(message);
    throw new UnusableAnswerError(message);
  }

  return {
    isOffline: true,
    wrap: (inner) => ({
      close: () => inner.close(),
      send: async (request, options) => play(find(request, options), request, options),
    }),
  };
}

async function play(
  { response, _error }: Entry,
  request: HttpRequest,
  options: SendOptions,
): Promise<HttpResponse> {
  const { status, content } = response;
  const headers = Object.fromEntries(response.headers.map(({ name, value }) => [name, value]));
  const head = { status, headers, body: Buffer.alloc(0), request };
  const body = Buffer.from(content.text, content.encoding);
  if (status > 0) options.watcher?.watch(head)?.(body);
  if (_error?.message === new TooLargeError(options.maxBytes).message)
    throw new TooLargeError(options.maxBytes);
  if (_error?.failure) throw new CallError(_error.failure, _error.message);
  if (_error) throw Object.assign(new Error(_error.message), { code: _error.code });
  const receive =
    status === 204 || request.method === 'HEAD' ? undefined : options.receiverFor?.(head);
  if (receive) return { ...head, ...(await receive(Readable.from([body]))) };
  if (body.length > options.maxBytes) throw new TooLargeError(options.maxBytes);
  return { ...head, body };
}

/** The entry with its links leading to the base URL of this run, as no page or job is fetched from another. */
function rebased(entry: Entry, origin: string, baseUrl: string | undefined): Entry {
  const { request, response, _baseUrl } = entry;
  const [from, to] = [_baseUrl ?? request.url, baseUrl ?? origin].map((url) => new URL(url)) as [
    URL,
    URL,
  ];
  const prefix = ({ href }: URL) => href.replace(/\/$/, '');
  const moves = new Map([[from.origin, to.origin]]);
  if (_baseUrl && baseUrl) moves.set(prefix(from), prefix(to));
  for (const [old, now] of [...moves])
    moves.set(old.replaceAll('/', '\\/'), now.replaceAll('/', '\\/'));
  const pattern = new RegExp(
    `(?:${[...moves.keys()].sort().reverse().map(escapeRegExp).join('|')})(?![\\w.:-])`,
    'g',
  );
  const move = (text: string) => text.replace(pattern, (old) => moves.get(old) ?? old);
  const headers = response.headers.map(({ name, value }) => ({ name, value: move(value) }));
  const content = { ...response.content, text: move(response.content.text) };
  return { ...entry, response: { ...response, headers, content } };
}

function sharedStart(one: string, other: string): number {
  const at = one.split('').findIndex((character, index) => character !== other[index]);
  return at < 0 ? one.length : at;
}

function shown({ method, url, postData }: Entry['request']): string {
  const { pathname, search } = new URL(url);
  const body = postData?._encoding ? '(bytes)' : (postData?.text ?? '');
  return oneLine(
    `${method} ${decodePercent(pathname + search)} ${body.slice(0, LONGEST_SHOWN_BODY)}`,
  ).trim();
}
