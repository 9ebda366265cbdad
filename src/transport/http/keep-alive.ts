// Bytes during a slow call, so that proxies and hosts do not take the connection for dead.
import type { McpHttpHandler } from '@modelcontextprotocol/server';

export const KEEP_ALIVE_MS = 10_000;

export const KEEP_ALIVE = ': keepalive\n\n';
const EVENT_STREAM = 'text/event-stream';
export const EVENT_HEADERS = {
  'content-type': EVENT_STREAM,
  'cache-control': 'no-cache, no-transform',
  'x-accel-buffering': 'no',
};

type Fetch = McpHttpHandler['fetch'];

/** The SDK keeps only a stream alive, and opens none for a call that says nothing. So a late answer becomes one. */
export function streamingWhenSlow(serve: Fetch): Fetch {
  return async (request, options) => {
    const answer = serve(request, options);
    if (!request.headers.get('accept')?.includes(EVENT_STREAM)) return answer;
    return (await unlessSlow(answer)) ?? new Response(streamOf(answer), { headers: EVENT_HEADERS });
  };
}

export function isEventStream({ headers }: Response): boolean {
  return headers.get('content-type')?.startsWith(EVENT_STREAM) ?? false;
}

function unlessSlow(answer: Promise<Response>): Promise<Response | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, KEEP_ALIVE_MS, undefined);
    answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

async function* streamOf(answer: Promise<Response>): AsyncGenerator<Uint8Array> {
  let response: Response | undefined;
  for (; !response; response = await unlessSlow(answer)) yield Buffer.from(KEEP_ALIVE);
  if (!response.body) return;
  if (isEventStream(response)) yield* response.body;
  else yield Buffer.from(`event: message\ndata: ${await response.text()}\n\n`);
}
