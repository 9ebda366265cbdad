// The built command with `access.login`, before an API with OAuth or one with keys.
import { documentOf, freePort, NOTES, startApi, withSchemes } from '../support/api.js';
import { startHttp } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { startOidc } from '../support/oidc.js';

export const ANA = 'ana@example.com';
export const KEY_OF_ANA = 'key-of-ana-0123456789';

const CLIENT = { clientId: 'notes', clientSecret: 'secret-of-the-notes-client' };
const INFO = { title: 'Notes', version: '1' };

/** On localhost, which to a browser is another site than the 127.0.0.1 of providers and hosts. */
const publicUrlAt = (port: number) => `http://localhost:${port}/mcp`;

async function serve(
  port: number,
  login: object,
  openapi: object,
  document: object,
  url = publicUrlAt(port),
) {
  const config = {
    name: 'Team notes',
    transport: { type: 'http', publicUrl: url },
    cluster: { secret: 'a-secret-for-these-tests-0123456789' },
    access: { login: { allow: ['*@example.com'], ...login } },
    openapi: { spec: 'api.json', ...openapi },
  };
  const flags = configFlags(config, { 'api.json': { ...document, info: INFO } });
  await startHttp([...flags, '--port', String(port)]);
  return url;
}

/** A real provider, with a slow token endpoint, says who a person is, and gives the API's tokens. The API answers with their `user`. */
export async function startOAuthConnector(
  scopes = ['openid', 'offline_access'],
  publicUrl?: string,
) {
  const port = await freePort();
  const client = {
    client_id: CLIENT.clientId,
    client_secret: CLIENT.clientSecret,
    grant_types: ['authorization_code', 'refresh_token'],
    redirect_uris: [new URL('oauth/callback', publicUrl ?? publicUrlAt(port)).href],
  };
  const { issuer, api, spec } = await startOidc({ clients: [client], tokenMs: 300 });
  const oauth = { ...CLIENT, flow: 'authorizationCode', scopes, perUser: true };
  const url = await serve(
    port,
    { provider: { issuer, ...CLIENT }, user: 'sub' },
    { baseUrl: api.url, credentials: { oauth } },
    spec,
    publicUrl,
  );
  return { url, port, api, issuer };
}

/** The API knows one key, and says whose it is. */
export async function startKeyConnector() {
  const api = await startApi(({ headers }) =>
    headers['x-api-key'] === KEY_OF_ANA ? { body: { user: ANA } } : { status: 401 },
  );
  const document = documentOf({ ...NOTES.paths, '/me': { get: { operationId: 'getMe' } } });
  const description = 'Make one under Settings, API keys';
  const url = await serve(
    await freePort(),
    { operation: 'getMe', user: 'user' },
    { baseUrl: api.url, credentials: { key: { perUser: true } } },
    withSchemes(document, {
      key: { type: 'apiKey', in: 'header', name: 'X-API-Key', description },
    }),
  );
  return { url, api };
}
