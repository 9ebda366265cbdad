// Recall of search_operations. The folder has queries.jsonl, with lines of
// { query, expected: ["GET /path"], spec }, and the documents that they name.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { ours, StdioProcess } from './stdio-process.js';

const [folder, flag] = process.argv.slice(2);
if (!folder) throw new Error('Usage: npm run bench:search -- FOLDER [--misses]');

const lines = readFileSync(resolve(folder, 'queries.jsonl'), 'utf8').trim().split('\n');
const queries = lines.map((line) => JSON.parse(line));
const recalls = [];
for (const spec of new Set(queries.map((one) => one.spec))) {
  const server = await StdioProcess.start(ours(resolve(folder, spec), 'search'));
  for (const { query, expected } of queries.filter((one) => one.spec === spec)) {
    const { operations } = JSON.parse(await server.call('search_operations', { query }));
    const routes = operations.map(({ method, path }) => `${method} ${path}`);
    const at = (count) =>
      expected.filter((route) => routes.slice(0, count).includes(route)).length / expected.length;
    recalls.push({ spec, 1: at(1), 5: at(5), 10: at(10) });
    if (flag === '--misses' && at(5) < 1) {
      console.log(
        `${query}\n  wanted ${expected.join(', ')}\n  got    ${routes.slice(0, 5).join(', ')}`,
      );
    }
  }
  await server.stop();
}

for (const spec of [...new Set(recalls.map((one) => one.spec)), 'all']) {
  const own = recalls.filter((one) => spec === 'all' || one.spec === spec);
  const mean = (count) => (own.reduce((sum, one) => sum + one[count], 0) / own.length).toFixed(3);
  console.log(
    `${spec}: ${own.length} queries, recall@1 ${mean(1)}, recall@5 ${mean(5)}, recall@10 ${mean(10)}`,
  );
}
