// Time and memory of a walk, against its number of pages. Each page has 1,000 items with 64-bit ids.
// Then how long another caller waits beside pages of 10 MB: it fails where a second page makes that over three times as
// long. The argument `wait` runs only this part.

import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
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
for (const count of process.argv[2] === 'wait' ? [] : [10, 100]) {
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

const MOST_TIMES_AS_LONG = 3;
const ROWS = 80_000;
const largePages = [0, ROWS].map((offset) => {
  const rowAt = (_, index) =>
    `{"id":${2n ** 62n + BigInt(offset + index)},"title":"Item ${offset + index}","open":true,"tags":["a","b"],"text":"${'x'.repeat(38)}"}`;
  return Buffer.from(`{"total":${2 * ROWS},"items":[${Array.from({ length: ROWS }, rowAt)}]}`);
});
const largeApi = await startApi(({ url }, response) => {
  response.setHeader('content-type', 'application/json');
  response.end(largePages[Number(url.includes('offset'))]);
  return null;
});

/** The longest that a ping waits for its answer while the call runs. */
async function longestWait(args) {
  const server = await StdioProcess.start(ours(spec, 'all', largeApi.url));
  await server.call('list', { _select: 'total' });
  let isRunning = true;
  const called = server.request('tools/call', { name: 'list', arguments: args }).finally(() => {
    isRunning = false;
  });
  let longest = 0;
  for (; isRunning; await sleep(2))
    longest = Math.max(longest, await timed(() => server.request('ping')));
  const { content } = await called;
  if (args._select) assert.equal(content[0].text, `${ROWS * args._pages}`);
  else assert.match(content[1].text, /result was cut/);
  await server.stop();
  return longest;
}

for (const _select of [undefined, 'length(items)']) {
  const runs = [[], []];
  for (let round = 0; round < 3; round++)
    for (const [at, waits] of runs.entries())
      waits.push(await longestWait({ _pages: at + 1, _select }));
  const [one, two] = runs.map((waits) => Math.round(median(waits)));
  console.log(
    `Another caller waits ${one} ms beside one page of 10 MB, and ${two} ms beside two${_select ? ', with _select' : ''}`,
  );
  if (two > MOST_TIMES_AS_LONG * one) process.exitCode = 1;
}
largeApi.server.close().closeAllConnections();
