// Three jobs of several steps in each mode. No model takes part: the calls are the fewest that do each job.

import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base';
import { documentOf, parameter, startApi } from '../support/api.js';
import { githubSpec } from '../support/cache.js';
import { median, printHardware, scratchFile, timed } from './measure.js';
import { ours, StdioProcess } from './stdio-process.js';

const ORDERS = Array.from({ length: 100 }, (_, id) => ({
  id,
  customer: id % 10,
  total: id * 7,
  note: 'Leave it at the door.',
}));
const CUSTOMERS = Array.from({ length: 10 }, (_, id) => ({
  id,
  name: `Customer ${id}`,
  city: 'Turku',
}));
const api = await startApi(({ url }) => {
  const [, kind, id] = url.split(/[/?]/);
  if (kind === 'shipments')
    return { body: { order: Number(id), carrier: 'Posti', isLate: id % 25 === 0 } };
  return { body: kind === 'cancel' ? { ok: true } : kind === 'orders' ? ORDERS : CUSTOMERS };
});
const byId = [parameter('id', 'path', { type: 'integer' })];
const spec = scratchFile(
  'shop.json',
  documentOf({
    '/orders': { get: { operationId: 'listOrders', summary: 'List orders' } },
    '/customers': { get: { operationId: 'listCustomers', summary: 'List customers' } },
    '/shipments/{id}': {
      get: {
        operationId: 'getShipment',
        summary: 'Get the shipment of an order',
        parameters: byId,
      },
    },
    '/cancel/{id}': {
      post: { operationId: 'cancelOrder', summary: 'Cancel an order', parameters: byId },
    },
  }),
);

const JOBS = {
  'Which of 100 orders are late?': `const late = [];
for (const { id } of await api.listOrders()) if ((await api.getShipment({ id })).isLate) late.push(id);
return late;`,
  'Which customer has spent the most?': `const orders = await api.listOrders();
const spent = ({ id }) => orders.filter((o) => o.customer === id).reduce((sum, o) => sum + o.total, 0);
return (await api.listCustomers()).sort((a, b) => spent(b) - spent(a))[0].name;`,
  'Cancel the orders of Customer 3': `const { id } = (await api.listCustomers()).find((c) => c.name === 'Customer 3');
const own = (await api.listOrders()).filter((o) => o.customer === id);
for (const order of own) await api.cancelOrder({ id: order.id });
return own.length;`,
};

async function doJob(server, mode, query, code) {
  const texts = [];
  const call = async (name, args) => {
    const text = await server.call(name, args);
    texts.push(name + JSON.stringify(args) + text);
    return JSON.parse(text);
  };
  const used = [...new Set(code.match(/(?<=api\.)\w+/g))];
  if (mode !== 'all') {
    await call('search_operations', { query });
    for (const name of used) await call('describe_operation', { name });
  }
  const verb = (text) => (text.includes('cancelOrder') ? 'write' : 'read');
  if (mode === 'code') return { texts, answer: await call(`${verb(code)}_script`, { code }) };
  const caller =
    (name) =>
    (args = {}) =>
      mode === 'all'
        ? call(name, args)
        : call(`${verb(name)}_operation`, { name, arguments: args });
  const steps = new (async () => {}).constructor('api', code);
  return {
    texts,
    answer: await steps(Object.fromEntries(used.map((name) => [name, caller(name)]))),
  };
}

printHardware();
for (const [query, code] of Object.entries(JOBS)) {
  const answers = new Set();
  for (const mode of ['all', 'search', 'code']) {
    const server = await StdioProcess.start(ours(spec, mode, api.url));
    const list = JSON.stringify(await server.listTools());
    await sleep(1000);
    const started = performance.now();
    const { texts, answer } = await doJob(server, mode, query, code);
    const ms = Math.round(performance.now() - started);
    answers.add(JSON.stringify(answer));
    console.log(
      `${query} ${mode}: ${texts.length} calls, ${countTokens(list + texts.join())} tokens, ${ms} ms`,
    );
    await server.stop();
  }
  assert.equal(answers.size, 1);
}

const github = await StdioProcess.start(ours(githubSpec(), 'code'));
console.log(
  `GitHub in code mode: ${countTokens(JSON.stringify(await github.listTools()))} tokens listed`,
);
await sleep(2000);
const times = [];
while (times.length < 51)
  times.push(
    await timed(() =>
      github.call('read_script', { code: 'return [1, 2].map((n: number) => n * 2)' }),
    ),
  );
console.log(
  `A small script: first ${times[0].toFixed(1)} ms, median ${median(times).toFixed(1)} ms, back to back`,
);
await github.stop();
api.server.close().closeAllConnections();
