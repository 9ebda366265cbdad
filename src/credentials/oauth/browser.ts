import { once as nextEvent } from 'node:events';
import type { ServerResponse } from 'node:http';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf } from '../../base/errors.js';
import { isLoopback } from '../../base/uri.js';
import { authorizationUrl, codeGrantOf, randomText } from '../../oauth/authorization-url.js';
import type { OAuthClient, Tokens } from '../../oauth/client.js';
import { ApiSignInError } from '../../oauth/context.js';
import type { LoginPrompt } from '../credential.js';

const PATIENCE_MS = 300_000;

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
    const returning = comingBack(server, authorization.state);
    prompt.show({
      url,
      text: `Open this address to log in:\n${url}`,
      until: Date.now() + PATIENCE_MS,
    });
    const { answer, response } = await returning;
    await finish(answer).then(
      () =>
        show(
          response,
          200,
          'You are logged in',
          'You can close this tab, and go back to where you were.',
        ),
      async (error: unknown) => {
        await show(
          response,
          400,
          'The login failed',
          'The program that started it says why. Any earlier login is as it was.',
        );
        throw error;
      },
    );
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

/** Any page can make the browser call this port, so a request without the state ends nothing. */
function comingBack(server: ReturnType<typeof createServer>, state: string) {
  return new Promise<{ answer: URLSearchParams; response: ServerResponse }>((resolve, reject) => {
    const giveUp = () =>
      reject(new ApiSignInError('Nobody finished the login within five minutes.'));
    setTimeout(giveUp, PATIENCE_MS).unref();
    server.on('request', (request, response) => {
      const answer = new URLSearchParams(request.url?.replace(/^[^?]*/, ''));
      if (answer.get('state') === state) resolve({ answer, response });
      else
        void show(
          response,
          400,
          'This is not the login that was started',
          'Open the address that you were shown last.',
        );
    });
  });
}

function show(
  response: ServerResponse,
  status: number,
  title: string,
  text: string,
): Promise<unknown> {
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="color-scheme" content="light dark">
<title>${title}</title><body style="font: 18px system-ui, sans-serif; margin: 25vh 1em 0; text-align: center">
<h1>${title}</h1><p>${text}</p><p><small>openapi-mcp</small></p></body></html>`;
  response
    .writeHead(status, { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-store' })
    .end(html);
  return response.closed ? Promise.resolve() : nextEvent(response, 'close');
}
