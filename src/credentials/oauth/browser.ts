import { once as nextEvent } from 'node:events';
import type { ServerResponse } from 'node:http';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../base/errors.js';
import { isLoopback } from '../../base/uri.js';
import { authorizationUrl, codeGrantOf, randomText } from '../../oauth/authorization-url.js';
import type { OAuthClient, Tokens } from '../../oauth/client.js';
import { ApiSignInError } from '../../oauth/context.js';
import type { LoginPrompt } from '../credential.js';

const PATIENCE_MS = 300_000;
/** The listener outlasts the login by this, for the second request of a double click. */
const LINGER_MS = 2000;

const EARLIER = 'Any earlier login is as it was.';
// biome-ignore format: a table
const PAGES = {
  agreed:   [200, 'You are logged in', 'You can close this tab, and go back to where you were.'],
  declined: [200, 'You declined the login', `No access was given, and you can close this tab. ${EARLIER}`],
  failed:   [502, 'The login could not be finished', `Try it again. The program that started it says what went wrong. ${EARLIER}`],
  unknown:  [400, 'This is not the login that was started', 'Open the address that you were shown last.'],
} satisfies Record<string, [status: number, title: string, text: string]>;

/** The authorization code flow with PKCE, which ends at a listener on loopback (RFC 8252). */
export async function logInByBrowser(
  client: OAuthClient,
  prompt: LoginPrompt,
  save: (tokens: Tokens) => Promise<void>,
): Promise<void> {
  const { server, redirectUri } = await listen(client.setting.redirectUri);
  if (prompt.isBackground) server.unref();
  const authorization = {
    redirectUri,
    state: randomText(),
    verifier: randomText(),
    nonce: randomText(),
  };
  const finish = async (answer: URLSearchParams) =>
    save(
      await client.grant('authorization_code', await codeGrantOf(client, answer, authorization)),
    );

  try {
    const url = await authorizationUrl(client, authorization);
    const returning = comingBack(server, authorization.state, finish);
    prompt.show({
      url,
      text: `Open this address to log in:\n${url}`,
      until: Date.now() + PATIENCE_MS,
    });
    await returning;
  } finally {
    server.close().closeAllConnections();
  }
}

async function listen(configured: string | undefined) {
  const url = new URL(configured || 'http://127.0.0.1:0/callback');
  if (url.protocol !== 'http:' || !isLoopback(url.hostname)) {
    throw new ApiSignInError(
      'redirectUri must be on this machine, such as http://127.0.0.1:8976/callback.',
    );
  }
  const server = createServer();
  const host = url.hostname === 'localhost' ? '127.0.0.1' : url.hostname.replace(/^\[|\]$/g, '');
  await nextEvent(server.listen(Number(url.port || 80), host), 'listening').catch(
    (error: unknown) => {
      const reason =
        codeOf(error) === 'EADDRINUSE' ? 'is already in use' : `cannot be used (${codeOf(error)})`;
      throw new ApiSignInError(
        `Port ${url.port || 80} of redirectUri ${reason}. Free it, or register another.`,
      );
    },
  );
  if (url.port !== '0') return { server, redirectUri: configured ?? url.href };
  url.port = String((server.address() as AddressInfo).port);
  return { server, redirectUri: url.href };
}

/** Settles as `finish` does. The first answer decides, and each request with the state gets the page of that outcome. */
function comingBack(
  server: ReturnType<typeof createServer>,
  state: string,
  finish: (answer: URLSearchParams) => Promise<void>,
) {
  return new Promise<void>((resolve, reject) => {
    const giveUp = () =>
      reject(new ApiSignInError('Nobody finished the login within five minutes.'));
    const patience = setTimeout(giveUp, PATIENCE_MS).unref();
    let outcome: Promise<keyof typeof PAGES> | undefined;
    const decide = (answer: URLSearchParams) => {
      clearTimeout(patience);
      const finished = finish(answer);
      finished.finally(() => sleep(LINGER_MS)).then(resolve, reject);
      return finished.then(
        () => 'agreed' as const,
        () => (answer.get('error') === 'access_denied' ? 'declined' : 'failed'),
      );
    };
    server.on('request', async (request, response) => {
      const answer = new URLSearchParams(request.url?.replace(/^[^?]*/, ''));
      // Any page can make the browser call this port, so a request without the state ends nothing.
      if (answer.get('state') !== state) return show(response, 'unknown');
      outcome ??= decide(answer);
      show(response, await outcome);
    });
  });
}

function show(response: ServerResponse, page: keyof typeof PAGES): void {
  const [status, title, text] = PAGES[page];
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="color-scheme" content="light dark">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><body style="font: 18px system-ui, sans-serif; margin: 25vh 1em 0; text-align: center">
<h1>${title}</h1><p>${text}</p><p><small>openapi-mcp</small></p></body></html>`;
  response
    .writeHead(status, { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-store' })
    .end(html);
}
