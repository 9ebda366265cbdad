// The address at which a person is asked to agree.

import { hash, randomBytes } from 'node:crypto';
import { oneLine } from '../base/wording.js';
import type { OAuthClient } from './client.js';
import { ApiSignInError } from './context.js';

/** What only a provider's name can tell, by the host of its authorization URL. An empty value removes a parameter. */
const BY_HOST: [host: RegExp, parameters: Record<string, string>][] = [
  // No refresh token comes without the first, and after the first login none without the second.
  // https://github.com/googleworkspace/apps-script-oauth2/pull/210
  [/^accounts\.google\.com$/, { access_type: 'offline', prompt: 'consent' }],
  // Asked for consent, Entra shuts out those who may not give it, even once an administrator has.
  // https://github.com/anthropics/claude-ai-mcp/issues/104
  [
    /^login\.(microsoftonline\.(com|us)|windows\.net)$|\.(ciamlogin|b2clogin)\.com$/,
    { prompt: '' },
  ],
];

export interface Authorization {
  redirectUri: string;
  state: string;
  /** For PKCE. */
  verifier: string;
  /** Sent only with the scope `openid`. */
  nonce: string;
}

export const randomText = () => randomBytes(32).toString('base64url');

export async function authorizationUrl(
  client: OAuthClient,
  { redirectUri, state, verifier, nonce }: Authorization,
): Promise<string> {
  const { setting, provider, tokenParameters } = client;
  const page = new URL(await provider.urlOf('authorizationUrl'));
  const scopes = tokenParameters.scope?.split(' ') ?? [];
  const { cloudInstance } = await provider.metadata();
  const usual = {
    // OpenID Connect ignores offline_access without it.
    ...(scopes.includes('offline_access') && !cloudInstance && { prompt: 'consent' }),
    ...(scopes.includes('openid') && { nonce }),
    ...BY_HOST.find(([host]) => host.test(page.hostname))?.[1],
  };
  const query = {
    ...Object.fromEntries(Object.entries(usual).filter(([name]) => !page.searchParams.has(name))),
    response_type: 'code',
    client_id: setting.clientId ?? '',
    ...tokenParameters,
    code_challenge: hash('sha256', verifier, 'base64url'),
    code_challenge_method: 'S256',
    ...setting.authorizationParams,
    redirect_uri: redirectUri,
    state,
  };
  for (const [name, value] of Object.entries(query)) {
    if (value) page.searchParams.set(name, value);
    else page.searchParams.delete(name);
  }
  return page.href;
}

/** The fields that redeem the code with which a provider has sent the browser back. The caller has checked `state`. */
export async function codeGrantOf(
  client: OAuthClient,
  answer: URLSearchParams,
  { redirectUri, verifier }: Authorization,
): Promise<Record<string, string>> {
  const [code, error, description, iss] = ['code', 'error', 'error_description', 'iss'].map(
    (name) => answer.get(name),
  );
  if (!code) {
    const reason = oneLine([error, description].filter(Boolean).join(': '));
    throw new ApiSignInError(
      `The login was ${error === 'access_denied' ? 'denied' : 'refused'} (${reason || 'no code came'}).`,
    );
  }
  if (!iss && (await client.provider.metadata()).sendsIss)
    throw new ApiSignInError(
      'The answer has no "iss", though its provider promises one, so it may come from another provider.',
    );
  const { issuer = iss } =
    iss && client.provider.discoveryUrls.length > 0 ? await client.provider.discover() : {};
  if (issuer !== iss)
    throw new ApiSignInError('The answer comes from another provider than the one that was asked.');
  const hasChallenge = client.setting.authorizationParams?.code_challenge !== '';
  return { code, redirect_uri: redirectUri, ...(hasChallenge && { code_verifier: verifier }) };
}
