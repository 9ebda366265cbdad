// A document at a URL that a test changes, and servers of it in this process.
import { join } from 'node:path';
import { formatProblem } from '../../src/base/errors.js';
import { OpenAPIServer } from '../../src/index.js';
import { startApi } from './api.js';
import { later } from './cleanup.js';
import { folderWith } from './folder.js';
import { connectTo } from './in-process.js';

/** `files` is by path, and `/spec` is the document. `answer` comes first, and may leave a request alone. */
export async function publish(files, answer = () => undefined) {
  const api = await startApi((request) => {
    const body = files[request.url];
    return answer(request) ?? (body === undefined ? { status: 404 } : { body });
  });
  const directory = folderWith();

  /** Each start is of the same config file, whatever the `settings` of its API are by then. */
  async function start(settings = {}, config = {}) {
    const warnings = [];
    const openapi = { spec: `${api.url}/spec`, baseUrl: api.url, ...settings };
    const server = new OpenAPIServer(
      { log: { level: 'silent' }, openapi, ...config },
      {
        directory,
        path: join(directory, 'mcp.config.json'),
        secrets: [],
        locate: (problem) => problem,
        onWarning: (problem) => warnings.push(formatProblem(problem)),
      },
    );
    later(() => server.close());
    return {
      ...(await connectTo(server)),
      warnings,
      /** Gives the warnings of one reload, with these files changed. */
      async reload(changes = {}) {
        Object.assign(files, changes);
        warnings.length = 0;
        await server.assembly.reload();
        return warnings.join('\n');
      },
    };
  }

  /** A whole run of a server. */
  async function visit(settings) {
    const { names, warnings, server } = await start(settings);
    const seen = { names: await names(), warnings: warnings.join('\n') };
    await server.close();
    return seen;
  }
  return { api, files, start, visit };
}
