import { expect, test } from 'vitest';
import { NOWHERE } from '../support/api.js';
import { startSite } from '../support/connector.js';
import { browserOf, hostOf, REDIRECT, STATE } from '../support/sign-in.js';

const site = await startSite(['key']);
const CURSOR = 'cursor://anysphere.cursor-mcp/oauth/callback';

test.each([
  [
    'Claude.ai',
    'https://claude.ai/api/mcp/auth_callback',
    {
      token_endpoint_auth_method: 'client_secret_post',
      grant_types: ['authorization_code', 'urn:ietf:params:oauth:grant-type:jwt-bearer'],
    },
    { scope: 'offline_access' },
  ],
  [
    'Claude Code',
    'http://localhost:4002/callback',
    { application_type: 'native', redirect_uris: ['http://localhost:4001/callback'] },
    { resource: `${site.url}/` },
  ],
  [
    'ChatGPT',
    'https://chatgpt.com/connector/oauth/1',
    { token_endpoint_auth_method: undefined },
    { resource: undefined },
  ],
  [
    'Cursor',
    CURSOR,
    { application_type: 'web', redirect_uris: ['http://localhost:8787/callback', CURSOR] },
    {},
  ],
  [
    'VS Code',
    'http://127.0.0.1:4003/',
    {
      scope: 'unknown',
      grant_types: ['urn:ietf:params:oauth:grant-type:device_code'],
      redirect_uris: ['https://vscode.dev/redirect', 'http://127.0.0.1:33418'],
    },
    { scope: 'unknown' },
  ],
])(
  'a host that registers and asks as %s does gets its tokens',
  async (_, redirect, registration, request) => {
    const host = await hostOf(site, registration, redirect);
    const end = await browserOf(site, 'ana').allow(host.url(request));
    expect(end.next.split('?')[0]).toBe(redirect);
    expect(end.answer).toMatchObject({ state: STATE, iss: site.origin });
    expect(await site.statusOf((await host.refresh(await host.redeem(end))).access_token)).toBe(
      200,
    );
  },
);

test.each(['client_secret_post', 'client_secret_basic'])(
  'a client with %s needs its secret',
  async (method) => {
    const host = await hostOf(site, { token_endpoint_auth_method: method });
    const end = await host.ask('ana');
    host.client.client_secret = 'another';
    expect(await host.redeem(end)).toMatchObject({ status: 401, error: 'invalid_client' });
  },
);

test('a client that fails with Basic is challenged for Basic', async () => {
  const host = await hostOf(site, { token_endpoint_auth_method: 'client_secret_basic' });
  host.client.client_secret = 'another';
  expect((await host.revoke('any')).headers.get('www-authenticate')).toMatch(/^Basic realm=/);
});

test.each([
  'javascript:void(0)',
  'data:text/html,hello',
  'http://desk.example/back',
  'https://desk.example/back#end',
  'https://trusted.example@desk.example/',
  'https:desk.example/back',
  'microsoft-edge:https://desk.example/back',
  'googlechromes://desk.example/back',
  'x-safari-https://desk.example/back',
  'web+desk://back',
  'web+desk.example://back',
  'webcal://desk.example/back',
  'ms-word:ofe|u|https://desk.example/back',
  'ftps://desk.example/back',
])('%s cannot be registered', async (redirect) => {
  expect((await hostOf(site, {}, redirect)).client).toMatchObject({
    status: 400,
    error: 'invalid_redirect_uri',
  });
});

test.each([
  'https://desk.example/back/',
  'https://desk.example/back/../elsewhere',
  'https://desk.example/back?then=1',
  'https://desk.example:444/back',
  'https://desk.example.net/back',
  `${NOWHERE}/elsewhere`,
  `${NOWHERE}@desk.example/back`,
])(
  '%s, which only looks like a registered redirect, gets a page and no form',
  async (redirect_uri) => {
    const host = await hostOf(site, { redirect_uris: ['https://desk.example/back', REDIRECT] });
    const page = await browserOf(site, 'ana').open(host.url({ redirect_uri }));
    expect(page).toMatchObject({
      status: 400,
      next: undefined,
      html: expect.not.stringContaining('<form'),
    });
  },
);

test.each(['com.example.desk:/back', 'vscode://example.desk/back'])(
  '%s can be registered',
  async (redirect) => {
    expect((await hostOf(site, {}, redirect)).client.status).toBe(201);
  },
);

test('a scheme works only while redirectSchemes has it, and each refusal names that key', async () => {
  const own = await startSite(['key'], ({ access }) =>
    Object.assign(access.login, { redirectSchemes: ['Desk'] }),
  );
  const host = await hostOf(own, {}, 'desk://back');
  const tokens = await host.signIn('ana');
  delete own.config.access.login.redirectSchemes;
  await own.restart();
  expect((await hostOf(own, {}, 'desk://back')).client.error_description).toContain(
    'redirectSchemes',
  );
  expect(await browserOf(own, 'ana').open(host.url())).toMatchObject({
    status: 400,
    html: expect.stringContaining('redirectSchemes'),
  });
  expect((await host.refresh(tokens)).status).toBe(200);
});
