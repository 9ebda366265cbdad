// The bookshop's API alone, with its document at /openapi.yaml. The package has it as dist/bookshop.js.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createBookshop } from './api.js';

const port = Number(process.argv[2] ?? 4010);
const path = new URL('../examples/bookshop/openapi.yaml', import.meta.url);
const document = readFileSync(path, 'utf8').replace(':4010', `:${port}`);
const shop = createBookshop();

createServer((request, response) => {
  if (request.url === '/openapi.yaml') response.end(document);
  else shop.emit('request', request, response);
})
  .on('error', ({ message }) => {
    console.error(`${message}. Give another port as the first argument.`);
    process.exitCode = 1;
  })
  .listen(port, '127.0.0.1', () => console.log(`The bookshop is at http://127.0.0.1:${port}`));
