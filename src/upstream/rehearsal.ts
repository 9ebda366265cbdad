import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { Client } from 'undici';
import { once } from '../base/once.js';

const ANSWER = 'HTTP/1.1 200 OK\r\ncontent-length: 2\r\nconnection: close\r\n\r\n{}';

/** undici compiles its parser at its first connection. This one is to a socket that exists only in memory. */
export const rehearse = once(async () => {
  const socket = new Duplex({
    read() {},
    write(_chunk, _encoding, done) {
      this.push(ANSWER);
      done();
    },
  });
  const client = new Client('http://localhost', {
    connect: (_target, done) => queueMicrotask(() => done(null, socket as Socket)),
  });
  await (await client.request({ method: 'GET', path: '/' })).body.dump();
  await client.destroy();
});
