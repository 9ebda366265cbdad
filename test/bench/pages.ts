// Time and memory of a walk, against its number of pages. Each page has 1,000 items with 64-bit ids.

import assert from 'node:assert/strict';
import { documentOf, parameter, startApi } from '../support/api.js';
import { median, printHardware, scratchFile, timed } from './measure.js';
import { ours, StdioProcess } from './stdio-process.js';

const pageFrom = (offset) =>
  `[${Array.from({ length: 1000 }, (_, index) => `{"id":${2n ** 62n + BigInt(offset + index)},"title":"Item ${offset + index}","open":true}`)}]`;
const pages = Array.from({ length: 100 }, (_, index) => pageFrom(index * 1000));
const api = await startApi(({ url }) => ({ body: pages[(/\d+$/.exec(url)?.[0] ?? 0) / 1000] }));
const parameters = [parameter('offset', 'query', { type: 'integer' })];
const spec = scratchFile(
  'pages.json',
  documentOf({ '/items': { get: { operationId: 'list', parameters } } }),
);

printHardware();
for (const count of [10, 100]) {
  const runs = [];
  for (let round = 0; round < 5; round++) {
    const server = await StdioProcess.start(ours(spec, 'all', api.url));
    await server.call('list', { _select: 'length(@)' });
    const before = server.memory();
    const ms = await timed(async () =>
      assert.equal(
        await server.call('list', { _pages: count, _select: 'length(@)' }),
        `${count}000`,
      ),
    );
    runs.push({ ms, mb: server.memory() - before });
    await server.stop();
  }
  const of = (key) => Math.round(median(runs.map((one) => one[key])));
  console.log(`${count} pages: ${of('ms')} ms, ${of('mb')} MB more at the peak`);
}
api.server.close().closeAllConnections();
