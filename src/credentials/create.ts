import { cached } from '../base/once.js';
import type { LoginConfig } from '../config/config.generated.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import { awsCredential } from './aws.js';
import { commandSource } from './command.js';
import { type Credential, type CredentialContext, settingError } from './credential.js';
import { handlerCredential } from './handler.js';
import { loginCredential } from './login-operation.js';
import { oauthCredential } from './oauth/flows.js';
import { personalCredential } from './personal.js';
import { basicCredential, textCredential } from './static.js';
import { placementOf, tokenCredential } from './token.js';

export type CredentialSetting = string | LoginConfig;

const OAUTH_KEYS = ['clientId', 'clientSecret', 'refreshToken', 'privateKey', 'flow'] as const;
const METHOD_KEYS = ['token', 'command', 'login', 'handler', 'aws'] as const;

/** Gives the credential of a setting for a scheme, or undefined where the setting is empty. */
export type CredentialOf = typeof createCredential;

/** Keeps each credential of one API, and so its token or session, while its scheme and server stay the same. */
export function credentialKeeper(): CredentialOf {
  const kept = new Map<string, { credential?: Credential; checks: Promise<unknown>[] }>();
  return (setting, scheme, context) => {
    const id = JSON.stringify([
      context.key,
      { ...scheme, description: undefined },
      context.baseUrl,
    ]);
    const { credential, checks } = cached(kept, id, () => {
      const checks: Promise<unknown>[] = [];
      const credential = createCredential(setting, scheme, { ...context, checks });
      // Until they are waited for, a check that fails must not count as unhandled.
      void Promise.allSettled(checks);
      return { credential, checks };
    });
    context.checks.push(...checks);
    return credential;
  };
}

function createCredential(
  setting: CredentialSetting,
  scheme: SecurityScheme,
  context: CredentialContext,
): Credential | undefined {
  if (scheme.type === 'mutualTLS') {
    throw settingError(context, 'This scheme is mutual TLS. Set "tls.cert" and "tls.key".');
  }
  if (typeof setting === 'string') return textCredential(setting, scheme, context);

  if (setting.prefix) {
    const { prefix, ...rest } = setting;
    if (
      (scheme.type === 'apiKey' || scheme.type === 'bearer') &&
      !OAUTH_KEYS.some((key) => rest[key]) &&
      !rest.username
    )
      return createCredential(rest, { ...scheme, prefix }, context);
    throw settingError(
      context,
      '"prefix" is for an API key or a bearer token, and not for OAuth or a password. Remove it.',
    );
  }
  if (setting.perUser) return personalCredential(setting, scheme, context);

  const { token, command, login, handler, aws, username = '', password = '' } = setting;
  const others = [...METHOD_KEYS, ...OAUTH_KEYS, 'username' as const].filter((key) => setting[key]);
  if ((token ?? command ?? login ?? handler ?? aws) && others.length > 1) {
    throw settingError(
      context,
      `"${others[0]}" and "${others[1]}" are two ways to sign in. Keep one.`,
    );
  }
  if (token) return textCredential(token, scheme, context);
  if (context.isOffline && !(username && scheme.type === 'basic')) {
    for (const secret of [password, setting.clientSecret, setting.refreshToken])
      context.secrets.add(secret);
    return tokenCredential(placementOf(scheme), { token: () => 'offline' });
  }
  if (command) return tokenCredential(placementOf(scheme), commandSource(command, context));
  if (login) return loginCredential(login, scheme, context);
  if (handler) return handlerCredential(handler, scheme, context);
  if (aws) return awsCredential(aws, scheme, context);

  const isOAuth =
    scheme.type === 'oauth' ||
    (scheme.type !== 'basic' && Boolean(setting.tokenUrl || setting.issuer));
  if ((username || password) && !isOAuth)
    return basicCredential(username, password, scheme, context);
  return oauthCredential(setting, scheme, context);
}
