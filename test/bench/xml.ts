// Time and memory of a `_select` on XML, beside the same rows in JSON. It exits with 1 where a limit is passed.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { bodyOf, documentOf, fields, startApi } from '../support/api.js';
import { median, printHardware, scratchFile, timed } from './measure.js';
import { memoryOf, ours, StdioProcess } from './stdio-process.js';

const MOST_TIMES_JSON = 3;
const MOST_WORKER_MB = 600;
const QUICK_REFUSAL_MS = 2000;

const rowsOf = (count) =>
  Array.from({ length: count }, (_, id) => ({
    id,
    name: `Item number ${id}`,
    price: id + 0.5,
    open: id % 2 === 0,
    city: 'Lisbon',
    stock: id % 97,
  }));
const elementsOf = (row) => Object.entries(row).map(([key, value]) => `<${key}>${value}</${key}>`);
const xmlOf = (rows) =>
  `<rows>${rows.map(({ id, ...rest }) => `<row id="${id}">${elementsOf(rest).join('')}</row>`).join('')}</rows>`;
const row = fields({
  id: { type: 'integer', xml: { attribute: true } },
  name: { type: 'string' },
  price: { type: 'number' },
  open: { type: 'boolean' },
  city: { type: 'string' },
  stock: { type: 'integer' },
});

let served: { body: string; headers: Record<string, string> };
const api = await startApi(() => served);
const responses = { 200: bodyOf(fields({ row: { type: 'array', items: row } }), 'text/xml') };
const spec = scratchFile(
  'xml.json',
  documentOf({ '/rows': { get: { operationId: 'list', responses } } }),
);

/** The highest peak among a process's children, which are its workers. */
function workerPeak({ pid }) {
  try {
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
    return Math.max(0, ...children.map((child) => memoryOf(child, 'VmHWM')));
  } catch {
    return 0; // A worker has just ended.
  }
}

/** One call on a new server, so the time includes the start of a worker. */
async function measure(body, count) {
  const type = body.startsWith('<') ? 'text/xml' : 'application/json';
  served = { body, headers: { 'content-type': type } };
  const server = await StdioProcess.start(ours(spec, 'all', api.url));
  let workerMb = 0;
  const watch = setInterval(() => {
    workerMb = Math.max(workerMb, workerPeak(server.child));
  }, 5);
  let text = '';
  const ms = await timed(async () => {
    const call = { name: 'list', arguments: { _select: 'length(row)' } };
    text = (await server.request('tools/call', call)).content.map((one) => one.text).join('\n');
  });
  clearInterval(watch);
  const serverMb = server.memory();
  await server.end();
  const isRefused = text.includes('needs more memory');
  if (!isRefused) assert.equal(text.slice(-500), String(count));
  return { ms, workerMb, serverMb, isRefused };
}

function report(line, holds) {
  console.log(`${line}${holds ? '' : '  PAST THE LIMIT'}`);
  if (!holds) process.exitCode = 1;
}
const sizeOf = (body) => `${(body.length / 1e6).toFixed(1)} MB`;

printHardware();
const rows = rowsOf(52_000);
const bodies = [xmlOf(rows), JSON.stringify({ row: rows })];
const times = [[], []];
for (let round = 0; round < 5; round++) {
  for (const [at, body] of bodies.entries()) {
    const { ms, isRefused } = await measure(body, rows.length);
    assert(!isRefused);
    times[at].push(ms);
  }
}
const [xmlMs, jsonMs] = times.map((all) => Math.round(median(all)));
report(
  `${sizeOf(bodies[0])} of XML: ${xmlMs} ms. The same rows in JSON: ${jsonMs} ms. ${(xmlMs / jsonMs).toFixed(1)} times as long.`,
  xmlMs <= MOST_TIMES_JSON * jsonMs,
);

for (const [shape, body, count] of [
  ['rows', xmlOf(rowsOf(235_000)), 235_000],
  ['empty elements', `<rows>${'<row/>'.repeat(5_000_000)}</rows>`, 5_000_000],
]) {
  const { ms, workerMb, serverMb, isRefused } = await measure(body, count);
  report(
    `${sizeOf(body)} of ${shape}: ${isRefused ? 'refused' : 'read'} in ${Math.round(ms)} ms. Peaks: worker ${Math.round(workerMb)} MB, server ${Math.round(serverMb)} MB.`,
    (workerMb > 0 && workerMb < MOST_WORKER_MB) || (isRefused && ms < QUICK_REFUSAL_MS),
  );
}
api.server.close().closeAllConnections();
