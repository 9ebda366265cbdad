import type { LRUCache } from 'lru-cache';
import { cached } from '../../base/once.js';
import { namesSecret } from '../../base/secrets/secret-signs.js';
import type { LoginConfig } from '../../config/config.generated.js';
import { assertionSigner } from '../../oauth/assertion.js';
import { OAuthClient, type Tokens } from '../../oauth/client.js';
import { ApiSignInError } from '../../oauth/context.js';
import type { SecurityScheme } from '../../openapi/security-schemes.js';
import {
  type Credential,
  type CredentialContext,
  oauthContext,
  settingError,
} from '../credential.js';
import { hiding } from '../hiding.js';
import { Renewable } from '../renewable.js';
import { placementOf, type TokenSource, tokenCredential } from '../token.js';
import { personLogin } from './person.js';
import { StoredTokens } from './stored-tokens.js';

const BEARER = placementOf({ type: 'bearer', prefix: 'Bearer' });
const JWT_BEARER = 'urn:ietf:params:oauth:grant-type:jwt-bearer';
const EXCHANGE = 'urn:ietf:params:oauth:grant-type:token-exchange';
const ACCESS_TOKEN = 'urn:ietf:params:oauth:token-type:access_token';
const MOST_EXCHANGED = 10_000;

/** The OAuth credential of a setting, or undefined where its secrets are empty. */
export function oauthCredential(
  setting: LoginConfig,
  scheme: SecurityScheme,
  context: CredentialContext,
): Credential | undefined {
  const flow = flowOf(setting, context);
  if (!flow) return undefined;
  const { clientSecret, refreshToken = '', username = '', password = '' } = setting;
  const { secrets, key } = context;
  for (const secret of [clientSecret, password, refreshToken]) secrets.add(secret, key);
  for (const [name, value] of Object.entries(setting.tokenParams ?? {})) {
    if (namesSecret(name)) secrets.addIfDistinctive(value);
  }
  secrets.expectMore();
  const sign = assertionSigner(setting, context);
  // Entra's on-behalf-of has the caller's token for its grant, and may have a key for its client.
  const signsGrant = flow === 'jwtBearer' && sign && !setting.tokenParams?.requested_token_use;
  const client = new OAuthClient(
    setting,
    oauthContext(context),
    { flow, scheme, baseUrl: context.baseUrl },
    signsGrant ? undefined : sign,
  );
  const renewing = (obtain: () => Promise<Tokens>) => {
    const hide = hiding(secrets);
    const source = new Renewable(async () => {
      const { accessToken, renewAt, expiresAt } = await obtain();
      return { value: hide(accessToken), renewAt, expiresAt };
    });
    return tokenCredential(BEARER, source);
  };
  const grant = (type: string, fields: Record<string, string> = {}) =>
    client.grant(type, { ...client.tokenParameters, ...fields });

  if (signsGrant) {
    return renewing(async () => {
      const claims = {
        aud: await client.provider.urlOf('tokenUrl'),
        scope: client.tokenParameters.scope,
        ...setting.claims,
      };
      return grant(JWT_BEARER, { assertion: await sign(claims, client.provider) }).catch(
        asRetryable,
      );
    });
  }
  switch (flow) {
    case 'jwtBearer':
      return tokenCredential(
        BEARER,
        perCaller((assertion) => grant(JWT_BEARER, { assertion })),
      );
    case 'tokenExchange':
      return tokenCredential(
        BEARER,
        perCaller((token) =>
          grant(EXCHANGE, { subject_token: token, subject_token_type: ACCESS_TOKEN }),
        ),
      );
    case 'password':
      return renewing(() => grant('password', { username, password }));
    case 'clientCredentials':
      return renewing(() => grant('client_credentials').catch(asRetryable));
    case 'refreshToken':
      return tokenCredential(
        BEARER,
        new StoredTokens(client, context, { configured: refreshToken }),
      );
    default: {
      const { stored, login } = personLogin(client, context, flow);
      return { ...tokenCredential(BEARER, stored), login };
    }
  }
}

function flowOf(setting: LoginConfig, context: CredentialContext) {
  const { flow, clientId, clientSecret, privateKey, refreshToken, username, password } = setting;
  const isPersons = flow === 'authorizationCode' || flow === 'deviceAuthorization';
  const isByToken = flow === 'tokenExchange' || flow === 'jwtBearer';
  if (refreshToken && !isByToken) return 'refreshToken';
  if (privateKey && !clientId)
    throw settingError(context, '"privateKey" needs "clientId" beside it.');
  if (setting.certificate && privateKey === undefined)
    throw settingError(context, '"certificate" needs "privateKey" beside it.');
  if (flow === 'jwtBearer' && privateKey === '') return undefined;
  if (isPersons || isByToken) {
    if (clientId === undefined) throw settingError(context, `The flow ${flow} needs "clientId".`);
    return clientId ? flow : undefined;
  }
  if (flow === 'password' || (!flow && (username ?? password) !== undefined)) {
    if (username || password) return 'password';
    if (flow || !clientSecret) return undefined;
  }
  if (clientSecret || privateKey) return 'clientCredentials';
  if (!clientId || (clientSecret ?? refreshToken ?? privateKey) !== undefined) return undefined;
  throw settingError(
    context,
    '"clientId" needs "clientSecret" or "refreshToken" beside it, or "privateKey", or for a person\'s login "flow: authorizationCode".',
  );
}

/** No account is locked for a client's failures, and its provider may be mended at any moment. */
function asRetryable(error: unknown): never {
  throw error instanceof ApiSignInError ? new ApiSignInError(error.message) : error;
}

/** Exchanges each caller's token for one of the API, which is a secret only within that caller's calls. */
function perCaller(obtain: (callerToken: string) => Promise<Tokens>): TokenSource {
  let byCaller: LRUCache<string, Renewable<string>> | undefined;
  const exchange = async (callerToken: string) => {
    const { accessToken, renewAt, expiresAt } = await obtain(callerToken).catch(asRetryable);
    return { value: accessToken, renewAt, expiresAt };
  };
  return {
    async token({ callerToken, secrets }) {
      if (!callerToken) {
        throw new ApiSignInError(
          "This API acts in each caller's own name, so the caller has to sign in over HTTP with a token of the provider (access.jwt). Nothing was sent.",
        );
      }
      secrets.add(callerToken);
      const { LRUCache } = await import('lru-cache');
      byCaller ??= new LRUCache({ max: MOST_EXCHANGED });
      const source = cached<string, Renewable<string>>(
        byCaller,
        callerToken,
        () => new Renewable(() => exchange(callerToken)),
      );
      const token = await source.token();
      secrets.add(token);
      return token;
    },
    reject: (token, { callerToken = '' }) => byCaller?.get(callerToken)?.reject(token),
  };
}
