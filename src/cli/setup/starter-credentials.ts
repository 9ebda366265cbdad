// What `init` writes for each kind of security scheme.

import { literal } from '../../base/placeholders.js';
import type { SecurityScheme } from '../../openapi/security-schemes.js';
import { block, scalar } from './yaml-lines.js';

export interface StarterCredential {
  lines: string[];
  /** What the user has to do for it, beyond setting its variables. */
  step?: string;
}

const MOST_SCOPES = 10;

/** `variable` gives the placeholder of a new variable with these words in its name. */
export function starterCredential(
  name: string,
  scheme: SecurityScheme,
  variable: (...words: string[]) => string,
): StarterCredential {
  const key = scalar(name);
  const of = (field: string, words: string) => `${field}: ${variable(name, words)}`;
  const password = () => ({
    lines: block(`${key}:`, [of('username', 'username'), of('password', 'password')]),
  });
  if (scheme.type === 'mutualTLS')
    return { lines: [`# ${key} is mutual TLS: set tls.cert and tls.key`] };
  if (scheme.type === 'basic') return password();
  if (scheme.type === 'apiKey' && scheme.isAws) {
    const lines = [
      `${key}: { aws: {} }  # takes region and service where the host name does not tell them`,
    ];
    return { lines, step: 'In .env, set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.' };
  }
  const token = () => [`${key}: ${variable(name)}`];
  if (scheme.type === 'apiKey' && scheme.in === 'cookie') {
    return {
      lines: [
        ...token(),
        `# Or let the server log in: ${key}: { login: { operation: NAME, args: { body: … } } }`,
      ],
    };
  }
  if (scheme.type !== 'oauth') return { lines: token() };

  const { flows, discoveryUrl } = scheme;
  if (flows.clientCredentials) {
    return {
      lines: block(`${key}:`, [of('clientId', 'client id'), of('clientSecret', 'client secret')]),
    };
  }
  if (flows.password) return password();
  const flow =
    flows.authorizationCode || (discoveryUrl && !flows.deviceAuthorization)
      ? 'authorizationCode'
      : 'deviceAuthorization';
  const { scopes } = flows[flow] ?? { scopes: discoveryUrl && ['openid', 'offline_access'] };
  if (!scopes) return { lines: token() };
  const listed = literal(JSON.stringify(scopes.slice(0, MOST_SCOPES)));
  const lines = block(`${key}:  # or a token that you have, in place of these lines`, [
    `flow: ${flow}`,
    of('clientId', 'client id'),
    `${of('clientSecret', 'client secret')}  # empty for a public client`,
    scopes.length > MOST_SCOPES
      ? `scopes: []  # those that you need of the document's ${scopes.length}`
      : `scopes: ${listed}  # keep those that you need`,
    ...(flow === 'authorizationCode' ? [`redirectUri: ${REDIRECT_URI}`] : []),
  ]);
  const register = flow === 'authorizationCode' ? `, with the redirect URI ${REDIRECT_URI}` : '';
  return {
    lines,
    step: `Register a client with the API's provider${register}. Then log in: npx openapi-mcp login`,
  };
}

/** Many providers want the port to be registered too. */
const REDIRECT_URI = 'http://127.0.0.1:8976/callback';
