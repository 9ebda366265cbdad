// `mock: true`. What makes up the answers is loaded by the first call.

import { Readable } from 'node:stream';
import { CallError } from '../base/errors.js';
import { TooLargeError } from '../upstream/faults.js';
import type { Interceptor } from '../upstream/wire.js';

export const MOCK_NOTE =
  'This server is a mock: its API answers are made up, and nothing was sent or changed. Do not use them as real data.';

export const MOCK: Interceptor = {
  isOffline: true,
  wrap: (network) => ({
    close: () => network.close(),
    async send(request, options, stop) {
      const { purpose, watcher, receiverFor, maxBytes } = options;
      if (purpose?.kind === 'document') return network.send(request, options, stop);
      if (!purpose) throw new CallError('error', 'A mock signs in nowhere. Run without "mock".');
      const { jsonAnswer, mockAnswer } = await import('./answer.js');
      // No document describes the answer of an `http` tool.
      const answer = purpose.kind === 'operation' ? mockAnswer(request, purpose) : jsonAnswer({});
      const head = { ...answer, body: Buffer.alloc(0), request };
      watcher?.watch(head)?.(answer.body);
      const receive = answer.body.length > 0 && receiverFor?.(head);
      if (receive) return { ...head, ...(await receive(Readable.from([answer.body]))) };
      if (answer.body.length > maxBytes) throw new TooLargeError(maxBytes);
      return { ...answer, request };
    },
  }),
};
