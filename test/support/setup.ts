import fc from 'fast-check';
import { afterAll, afterEach, beforeEach } from 'vitest';
import { cleanups } from './cleanup.js';

fc.configureGlobal({ seed: 20_260_728, numRuns: 200 });

// Tests stay on loopback, whatever proxy the machine has.
for (const name of ['HTTP_PROXY', 'HTTPS_PROXY', 'http_proxy', 'https_proxy']) {
  delete process.env[name];
}

async function runDownTo(count) {
  while (cleanups.length > count) await cleanups.pop()();
}

let shared = 0;
beforeEach(() => {
  shared = cleanups.length;
});
afterEach(() => runDownTo(shared));
afterAll(() => runDownTo(0));
