import { once as nextEvent } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { openInBrowser } from '../base/browser.js';
import { errorWithPlace, formatProblem, messageOf, SetupError } from '../base/errors.js';
import { DEFAULTS } from '../config/defaults.js';
import { loadConfig } from '../config/load.js';
import { actionsOf } from '../inspector/actions.js';
import { Inspector } from '../inspector/inspector.js';
import { PAGE_PREFIX, pageRoute } from '../inspector/page-route.js';
import type { RequestListener } from '../server/server.js';
import { nodeListener } from '../transport/http/node.js';
import type { Flags } from './flags.js';
import { configPathOf } from './open-server.js';
import { overridesFor } from './overrides.js';
import { EXIT, paint, print, printError, printWarning } from './terminal.js';

const HOST = '127.0.0.1';

export async function dev(flags: Flags & { browser: boolean }): Promise<number> {
  const path = await configPathOf(flags);
  const adjust = overridesFor({ ...flags, transport: 'http', host: HOST });
  let serveMcp: RequestListener | undefined;
  const inspector = new Inspector(
    {
      read: (warn = printWarning) => loadConfig(path, adjust, warn),
      start: async (server) => {
        serveMcp = await server.httpHandler();
      },
    },
    printWarning,
  );
  const { server } = inspector;

  // The port is opened here, so that the page can show a config that does not load.
  const page = pageRoute(actionsOf(inspector));
  const servePage = nodeListener(page.answer, PAGE_PREFIX);
  const http = createServer((request, response) => {
    if (request.url?.startsWith(PAGE_PREFIX)) servePage(request, response);
    else if (serveMcp) serveMcp(request, response);
    else response.writeHead(503).end('The config has not loaded.');
  });
  inspector.origin = `http://${HOST}:${await bind(http, flags.port)}`;

  server.subscribe(() => {
    // Once there is a server, a refused edit comes as a warning.
    if (server.assembly) return;
    const label = paint('red', 'error:', process.stderr);
    for (const problem of server.problems) printError(`${label} ${formatProblem(problem)}`);
  });
  await server.load();
  const report = (error: unknown) => printError(errorWithPlace(error));
  process.on('unhandledRejection', report).on('uncaughtException', report);
  process.on('SIGHUP', () => void server.load());
  const stopped = Promise.race(['SIGINT', 'SIGTERM'].map((name) => nextEvent(process, name)));

  const address = inspector.origin + page.path;
  print(`Page: ${address}\nMCP:  ${inspector.mcpUrl}`);
  if (flags.browser) openInBrowser(address);

  await stopped;
  await server.close();
  return EXIT.fine;
}

/** With no `--port`, the usual port, so that a host's entry lasts, or a free one where that is taken. */
async function bind(http: Server, port: number | undefined): Promise<number> {
  try {
    await nextEvent(http.listen(port ?? DEFAULTS.transport.port, HOST), 'listening');
    return (http.address() as AddressInfo).port;
  } catch (error) {
    if (port === undefined) return bind(http, 0);
    const message = `Cannot listen on port ${port}: ${messageOf(error)}. Choose another.`;
    throw new SetupError({ place: '--port', message });
  }
}
