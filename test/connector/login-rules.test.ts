import { expect, test } from 'vitest';
import { APP, libraryConfig } from '../support/accounts.js';
import { NOWHERE } from '../support/api.js';
import { run } from '../support/command.js';
import { SECRET } from '../support/connector.js';
import { configFlags } from '../support/folder.js';
import { newServer } from '../support/in-process.js';

const configWith = (changes) => ({
  transport: { type: 'http', publicUrl: 'https://mcp.example.com/team/mcp' },
  cluster: { secret: SECRET },
  access: { login: LOGIN },
  openapi: libraryConfig(NOWHERE, NOWHERE, ['key']),
  ...changes,
});
const LOGIN = { operation: 'me', user: 'email', allow: ['*'] };
const withKey = (key) => ({ openapi: { ...configWith({}).openapi, credentials: { key } } });

test('validate prints the callback URL', async () => {
  expect(await run(['validate', ...configFlags(configWith({}))])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('https://mcp.example.com/team/oauth/callback'),
  });
});

test.each([
  ['https://accounts.google.com', 'email', true],
  ['https://accounts.google.com', "hd == 'example.com' && email", false],
  [NOWHERE, 'email', false],
])('validate, with the issuer %s and the user %s, warns of hd: %s', async (issuer, user, warns) => {
  const access = { login: { ...LOGIN, user, provider: { issuer, ...APP } } };
  const { code, stderr } = await run(['validate', ...configFlags(configWith({ access }))]);
  expect([code, stderr.includes('private Google account')]).toEqual([0, warns]);
});

test('validate refuses a publicUrl that is neither https nor on loopback', async () => {
  const config = configWith({
    transport: { type: 'http', publicUrl: 'http://mcp.example.com/mcp' },
  });
  const { code, stdout, stderr } = await run(['validate', ...configFlags(config)]);
  expect(code).not.toBe(0);
  expect(stdout + stderr).toMatch(/transport\.publicUrl.*must be https/s);
});

test.each([
  ['no allow', { access: { login: { operation: 'me', user: 'email' } } }, /allow/],
  [
    'documents from no origin',
    { access: { login: { ...LOGIN, clientDocuments: ['claude.ai'] } } },
    /clientDocuments.*https origin/s,
  ],
  ['no secret', { cluster: {} }, /cluster\.secret/],
  ['no publicUrl', { transport: { type: 'http' } }, /transport\.publicUrl/],
  [
    'nothing that names a person',
    { access: { login: { user: 'email', allow: ['*'] } } },
    /"provider", "operation"/,
  ],
  ['anonymous callers', { access: { login: LOGIN, anonymous: true } }, /access\.anonymous/],
  ['perUser and no login', { access: { anonymous: true } }, /needs access\.login/],
  [
    'perUser beside a password',
    withKey({ perUser: true, password: 'shared' }),
    /one credential for everyone/,
  ],
  [
    'perUser by another flow',
    withKey({ perUser: true, ...APP, flow: 'clientCredentials' }),
    /authorizationCode/,
  ],
  ['perUser scopes and no client', withKey({ perUser: true, scopes: ['all'] }), /clientId/],
])('a config with %s is refused by name', (_, changes, words) => {
  expect(() => newServer(configWith(changes))).toThrow(words);
});
