import { INVALID_REQUEST, isJsonContentType, PARSE_ERROR } from '@modelcontextprotocol/server';
import { asObject, nestsDeeperThan } from '../../base/json/json.js';
import { formatBytes } from '../../base/wording.js';
import { parseMessage } from '../parse-message.js';
import { Refusal } from './refusal.js';
import type { ConnInfo } from './route.js';

// Well above the limit on arguments, so that a model gets that one's error, which it can read.
const DEEPEST_MESSAGE = 512;

/** The JSON of a POST. What is too large is refused as soon as that shows. */
export async function readJsonBody(
  request: Request,
  info: ConnInfo,
  maxBytes: number,
): Promise<unknown> {
  if (!isJsonContentType(request.headers.get('content-type'))) {
    throw new Refusal(415, 'invalid', 'The Content-Type must be application/json.');
  }
  const given = await readBody(request, info, maxBytes);
  const body = typeof given === 'string' ? parseMessage(given) : given;
  if (body === undefined) {
    throw new Refusal(400, 'invalid', 'Parse error: the body is not JSON.', { code: PARSE_ERROR });
  }
  if (!nestsDeeperThan(body, DEEPEST_MESSAGE)) return body;
  const message = `The request is nested more than ${DEEPEST_MESSAGE} levels deep, which is the limit.`;
  throw new Refusal(400, 'invalid', message, { code: INVALID_REQUEST, id: asObject(body).id });
}

/** The body's text, or the value that a framework such as Express has parsed from it. */
export async function readBody(
  request: Request,
  { earlierBody }: ConnInfo,
  maxBytes: number,
): Promise<unknown> {
  if (Number(request.headers.get('content-length')) > maxBytes) throw tooLarge(maxBytes);
  if (earlierBody === undefined) return readText(request, maxBytes);
  if (typeof earlierBody !== 'string' && !Buffer.isBuffer(earlierBody)) return earlierBody;
  if (Buffer.byteLength(earlierBody) > maxBytes) throw tooLarge(maxBytes);
  return earlierBody.toString();
}

async function readText(request: Request, maxBytes: number): Promise<string> {
  if (request.bodyUsed) {
    throw new Refusal(
      500,
      'error',
      'The app has read the body. Pass its text to the handler as "body".',
    );
  }
  const reader = request.body?.getReader();
  const chunks: Uint8Array[] = [];
  for (let size = 0; reader; ) {
    const { done, value } = await reader.read().catch(() => {
      throw new Refusal(400, 'cancelled', 'The request broke off.');
    });
    if (done) break;
    size += value.length;
    // Cancelling the stream would hang up in some frameworks, and lose the refusal on its way.
    if (size > maxBytes) throw tooLarge(maxBytes);
    chunks.push(value);
  }
  return Buffer.concat(chunks).toString();
}

function tooLarge(maxBytes: number): Refusal {
  const message = `The request is larger than ${formatBytes(maxBytes)} (limits.requestBytes).`;
  return new Refusal(413, 'too-large', message);
}
