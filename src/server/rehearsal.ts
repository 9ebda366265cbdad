import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { Agent } from 'undici';
import { once } from '../base/once.js';

const ANSWER = 'HTTP/1.1 200 OK\r\ncontent-type: application/json\r\ncontent-length: 2\r\n\r\n{}';

/**
 * Sends a request to a socket that exists only in memory. undici compiles its parser at its
 * first connection, which would add about 10 ms to the first call.
 */
export const rehearseRequest = once(async () => {
  const socket = new Duplex({
    read() {},
    write(_chunk, _encoding, done) {
      this.push(ANSWER);
      done();
    },
  });
  const agent = new Agent({
    connect: (_target, done) => queueMicrotask(() => done(null, socket as Socket)),
  });
  const request = { origin: 'http://localhost', method: 'GET', path: '/', reset: true } as const;
  await new Promise((onResponseEnd, reject) => {
    agent.dispatch(request, {
      onRequestStart() {},
      onResponseEnd,
      onResponseError: (_controller, error) => reject(error),
    });
  });
  await agent.destroy();
});
