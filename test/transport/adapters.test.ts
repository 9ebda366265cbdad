// What a route can count on, through either adapter.
import { once as nextEvent } from 'node:events';
import { createServer, request as send } from 'node:http';
import { Readable } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import { describe, expect, test } from 'vitest';
import { serveFetch } from '../../src/transport/http/fetch.js';
import { nodeListener } from '../../src/transport/http/node.js';
import { later } from '../support/cleanup.js';

const MB = 2 ** 20;
const CHUNK = Buffer.alloc(MB / 16);

const ADAPTERS = {
  node: (answer) => nodeListener(answer, '/mcp'),
  fetch: (answer) =>
    getRequestListener((request) => serveFetch(answer, request, {}), {
      overrideGlobalObjects: false,
    }),
};

/** Gives 200 MB, as fast as they are taken. */
function source() {
  const state = { given: 0, isCancelled: false };
  const body = new ReadableStream({
    pull(queue) {
      queue.enqueue(CHUNK);
      state.given += CHUNK.length;
      if (state.given === 200 * MB) queue.close();
    },
    cancel() {
      state.isCancelled = true;
    },
  });
  return Object.assign(state, { body });
}

/** The most by which `from` was ahead of the reader of `chunks`. */
async function leadOver(chunks, from) {
  let [read, lead] = [0, 0];
  for await (const chunk of chunks) {
    read += chunk.length;
    lead = Math.max(lead, from.given - read);
    await new Promise(setImmediate);
  }
  return { read, isBounded: lead < 50 * MB };
}

describe.each(Object.keys(ADAPTERS))('through %s', (name) => {
  async function open(answer, method = 'GET') {
    const own = createServer(ADAPTERS[name](answer));
    await nextEvent(own.listen(0, '127.0.0.1'), 'listening');
    later(() => own.close().closeAllConnections());
    return send(`http://127.0.0.1:${own.address().port}/file`, { method });
  }

  test('a download moves no faster than it is read', async () => {
    const file = source();
    const asking = await open(async () => new Response(file.body));
    const [response] = await nextEvent(asking.end(), 'response');
    expect(await leadOver(response, file)).toEqual({ read: 200 * MB, isBounded: true });
  });

  test('an upload moves no faster than it is read', async () => {
    const file = source();
    const asking = await open(async ({ body }) => Response.json(await leadOver(body, file)), 'PUT');
    const [response] = await nextEvent(Readable.from(file.body).pipe(asking), 'response');
    const told = JSON.parse(Buffer.concat(await response.toArray()).toString());
    expect(told).toEqual({ read: 200 * MB, isBounded: true });
  });

  test('a client that goes away cancels the download', async () => {
    const file = source();
    const asking = await open(async () => new Response(file.body));
    (await nextEvent(asking.end(), 'response'))[0].destroy();
    await expect.poll(() => file.isCancelled).toBe(true);
  });

  test('an upload that breaks off does not look whole', async () => {
    let outcome;
    const asking = await open(async (request) => {
      setImmediate(() => asking.destroy());
      outcome = await request.text().catch(() => 'broken');
      return new Response();
    }, 'PUT');
    asking.on('error', () => {}).write('start');
    await expect.poll(() => outcome).toBe('broken');
  });

  test('events that a client does not read are counted in the outlet', async () => {
    const [events, headers] = [source(), { 'content-type': 'text/event-stream' }];
    let outlet;
    const asking = await open(async (_request, info) => {
      ({ outlet } = info);
      return new Response(events.body, { headers });
    });
    (await nextEvent(asking.end(), 'response'))[0].on('error', () => {});
    await expect.poll(() => outlet.writableLength).toBeGreaterThan(100 * MB);
    outlet.destroy();
    await expect.poll(() => outlet.closed).toBe(true);
  });
});
