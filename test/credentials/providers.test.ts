// What real providers want and answer.
import { execFileSync } from 'node:child_process';
import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeJwt, decodeProtectedHeader, jwtVerify } from 'jose';
import { expect, test, vi } from 'vitest';
import { refusalIn, whatIsRefused } from '../../src/oauth/refusals.js';
import { NOTES } from '../support/api.js';
import { connectUrl, KINDS } from '../support/clients.js';
import { start, startHttp } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { serve } from '../support/in-process.js';
import { startQuirky } from '../support/quirky-provider.js';

test.each([
  [400, { error: 'invalid_grant', error_description: 'Issued to another client.' }, 'grant'],
  [200, { error: 'bad_refresh_token' }, 'grant'],
  [200, { ok: false, error: 'token_revoked' }, 'grant'],
  [403, { error: 'unauthorized_client', error_description: 'refresh_token is invalid' }, 'grant'],
  [401, { errors: [{ message: 'The token has expired' }] }, 'grant'],
  [400, {}, 'grant'],
  [
    401,
    { error: 'invalid_client', error_description: 'Wrong secret for this refresh token.' },
    'client',
  ],
  [200, { error: 'incorrect_client_credentials' }, 'client'],
  [400, { error: 'unauthorized_client' }, 'client'],
  [401, {}, 'client'],
  [401, { error: 'access_denied', error_description: 'Unauthorized' }, 'client'],
  [400, { error: 'invalid_scope' }, 'request'],
  [429, { error: 'invalid_grant' }, 'nothing'],
  [400, { error: 'temporarily_unavailable' }, 'nothing'],
  [200, { ok: false, error: 'ratelimited' }, 'nothing'],
  [403, undefined, 'nothing'],
  [404, { message: 'Not Found' }, 'nothing'],
])('HTTP %i with %j refuses the %s', (status, fields, refused) => {
  expect(whatIsRefused({ status, fields })).toBe(refused);
});

test.each([
  [400, { errorSummary: 'No.' }, 'HTTP 400 No.'],
  [400, { error: { message: 'No.', token: 'abc' } }, 'HTTP 400 No.'],
  [400, { because: 'No.' }, 'HTTP 400 No.'],
  [200, { data: 'may be a token' }, 'HTTP 200'],
])("HTTP %i with %j is told in the provider's words", (status, fields, told) => {
  expect(refusalIn({ status, fields })).toBe(told);
});

// The address is only printed.
test.each([
  [{ scopes: ['openid', 'offline_access'] }, {}, { prompt: 'consent', nonce: expect.any(String) }],
  [{ scopes: ['offline_access'] }, { cloud_instance_name: 'any' }, {}],
  [
    {
      scopes: ['offline_access'],
      authorizationUrl: 'https://login.microsoftonline.com/t/authorize',
    },
    {},
    {},
  ],
  [
    { authorizationUrl: 'https://accounts.google.com/o/oauth2/v2/auth' },
    {},
    { access_type: 'offline', prompt: 'consent' },
  ],
  [
    { scopes: ['offline_access'], authorizationParams: { prompt: '', access_type: 'a&b' } },
    {},
    { access_type: 'a&b' },
  ],
])('the address for %j and the metadata %j has %j', async (setting, metadata, wanted) => {
  const { configured, env } = await startQuirky({ metadata });
  const { output } = start(['login', '--no-browser', ...configured(setting).flags], { env });
  const address = await vi.waitFor(() => new URL(/http\S+/.exec(output.stdout)[0]), {
    timeout: 15_000,
  });
  const { prompt, nonce, access_type } = Object.fromEntries(address.searchParams);
  expect({ prompt, nonce, access_type }).toEqual(wanted);
});

test("a person's token under authed_user is taken, and the lack of a refresh token is explained", async () => {
  const issued = ({ access_token }) => ({
    ok: true,
    authed_user: { access_token, expires_in: 600 },
  });
  const { logIn, call } = (
    await startQuirky({ issued, metadata: { scopes_supported: ['email'] } })
  ).configured();
  expect((await logIn()).stdout).toMatch(/no scope offline_access.*authorizationParams/);
  expect(await call()).toMatchObject({ code: 0 });
});

const asRobot = async ({ api, url }, oauth) =>
  (
    await serve({
      openapi: {
        spec: NOTES,
        baseUrl: api.url,
        credentials: { oauth: { clientId: 'me', issuer: url, ...oauth } },
      },
    })
  ).call('listNotes');

test.each([
  ['basic', 'application/x-www-form-urlencoded', true],
  ['body', 'application/x-www-form-urlencoded', false],
  ['json', 'application/json', false],
])('clientAuth %s is the one form that is tried', async (clientAuth, type, isBasic) => {
  const seen = [];
  const token = (form, { headers }) => {
    seen.push([
      headers['content-type'],
      Boolean(headers.authorization),
      Boolean(form.client_secret),
    ]);
    return { status: 401 };
  };
  await asRobot(await startQuirky({ token }), { clientSecret: 'Zk4Vq81mTt0RwXy7', clientAuth });
  expect(seen).toEqual([[type, isBasic, !isBasic]]);
});

const keys = generateKeyPairSync('rsa', { modulusLength: 2048 });
const privateKey = keys.privateKey.export({ type: 'pkcs8', format: 'pem' });

test('an assertion has the thumbprints of its certificate, and the token URL for its audience where that is wanted', async () => {
  const folder = folderWith({ 'key.pem': privateKey });
  execFileSync(
    'openssl',
    ['req', '-x509', '-key', 'key.pem', '-subj', '/CN=me', '-out', 'cert.pem'],
    { cwd: folder },
  );
  const certificate = join(folder, 'cert.pem');
  const token = (form) =>
    !decodeJwt(form.client_assertion).aud.endsWith('/token') && {
      status: 401,
      body: { error: 'invalid_client' },
    };
  const provider = await startQuirky({ token });
  expect((await asRobot(provider, { privateKey, certificate })).isError).toBe(false);
  const { fingerprint, fingerprint256 } = new X509Certificate(readFileSync(certificate));
  const encoded = (hex) => Buffer.from(hex.replaceAll(':', ''), 'hex').toString('base64url');
  expect(decodeProtectedHeader(provider.forms.at(-1).client_assertion)).toMatchObject({
    x5t: encoded(fingerprint),
    'x5t#S256': encoded(fingerprint256),
  });
});

test("jwtBearer signs the grant with a key, also one in a service account's file", async () => {
  const provider = await startQuirky();
  const file = join(
    folderWith({ 'account.json': { private_key: privateKey, private_key_id: 'k7' } }),
    'account.json',
  );
  await asRobot(provider, {
    flow: 'jwtBearer',
    privateKey: file,
    scopes: ['a', 'b'],
    claims: { sub: 'ana' },
  });
  const [{ assertion, ...form }] = provider.forms;
  expect(form).toEqual({
    grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
    scope: 'a b',
    client_id: 'me',
  });
  expect(await jwtVerify(assertion, keys.publicKey)).toMatchObject({
    protectedHeader: { kid: 'k7' },
    payload: { iss: 'me', sub: 'ana', scope: 'a b', aud: `${provider.url}/token` },
  });
});

test("jwtBearer with no key sends the caller's token, and a refusal does not quote it", async () => {
  const token = ({ assertion }) =>
    assertion.includes('bad') && { status: 400, body: { error: `No: ${assertion}` } };
  const { configured, forms } = await startQuirky({ token });
  const { url } = await startHttp(
    configured({ flow: 'jwtBearer', tokenParams: { requested_token_use: 'on_behalf_of' } }).flags,
  );
  const callAs = async (token) => (await connectUrl(KINDS[2], url, { token })).call('listNotes');
  expect((await callAs('good-7f3a9c')).isError).toBe(false);
  expect(forms[0]).toMatchObject({ assertion: 'good-7f3a9c', requested_token_use: 'on_behalf_of' });
  expect((await callAs('bad-7f3a9c')).text).toContain('No: [redacted]');
});

test.each([
  [['EdDSA'], 'EdDSA'],
  [['EdDSA', 'Ed25519'], 'Ed25519'],
  [undefined, 'Ed25519'],
])('where a provider lists %j, an Ed25519 key signs as %s', async (listed, alg) => {
  const provider = await startQuirky({
    metadata: { token_endpoint_auth_signing_alg_values_supported: listed },
  });
  const keys = generateKeyPairSync('ed25519');
  const privateKey = keys.privateKey.export({ type: 'pkcs8', format: 'pem' });
  await provider.configured({ flow: undefined, clientSecret: undefined, privateKey }).call();
  const { protectedHeader } = await jwtVerify(provider.forms[0].client_assertion, keys.publicKey);
  expect(protectedHeader.alg).toBe(alg);
});

test('a device login works where only the token endpoint refuses Basic', async () => {
  const code = { device_code: 'device', user_code: 'A', verification_uri: 'x', interval: 0.01 };
  const provider = await startQuirky({
    token(form, { url }) {
      if (url === '/device') return { body: code };
      if (!form.client_secret) return { status: 401, body: { error: 'invalid_client' } };
      if (provider.forms.length < 4)
        return { status: 400, body: { error: 'authorization_pending' } };
    },
  });
  const { command, call } = provider.configured({
    flow: 'deviceAuthorization',
    deviceAuthorizationUrl: `${provider.url}/device`,
  });
  expect([(await command('login', '--no-browser')).code, (await call()).code]).toEqual([0, 0]);
  expect(provider.forms.map((form) => 'client_secret' in form)).toEqual([false, false, true, true]);
});
