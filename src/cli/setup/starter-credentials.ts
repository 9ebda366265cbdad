// What `init` writes for each kind of security scheme.

import { parseHttpUrl } from '../../base/files.js';
import { literal } from '../../base/placeholders.js';
import type { OAuthFlow, SecurityScheme } from '../../openapi/security-schemes.js';
import { block, scalar } from './yaml-lines.js';

export interface StarterCredential {
  lines: string[];
  /** What the user has to do for it, beyond setting its variables. */
  step?: string;
  /** Where its secrets go to be exchanged for a token. */
  signInUrl?: string;
}

/** The document's origin, and the user's own that has taken its place. */
export interface Move {
  from: string;
  to: string;
}

const MOST_SCOPES = 10;

/** `variable` gives the placeholder of a new variable with these words in its name. */
export function starterCredential(
  name: string,
  scheme: SecurityScheme,
  variable: (...words: string[]) => string,
  move?: Move,
): StarterCredential {
  const key = scalar(name);
  const of = (field: string, words: string) => `${field}: ${variable(name, words)}`;
  const password = () => [of('username', 'username'), of('password', 'password')];
  if (scheme.type === 'mutualTLS')
    return { lines: [`# ${key} is mutual TLS: set tls.cert and tls.key`] };
  if (scheme.type === 'basic') return { lines: block(`${key}:`, password()) };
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
  const prefix = scheme.type === 'apiKey' && scheme.in === 'header' && prefixOf(scheme);
  if (prefix)
    return { lines: block(`${key}:`, [`prefix: ${scalar(prefix)}`, `token: ${variable(name)}`]) };
  if (scheme.type !== 'oauth') return { lines: token() };

  const { flows, discoveryUrl } = scheme;
  const signIn = (head: string, fields: string[], flow: OAuthFlow | undefined) => {
    const moved = movedUrls(flow, move);
    const urls = Object.entries(moved).map(([field, url]) => `${field}: ${scalar(url)}`);
    const signInUrl = moved.tokenUrl ?? flow?.tokenUrl ?? discoveryUrl;
    return { lines: block(head, [...fields, ...urls]), signInUrl };
  };
  if (flows.clientCredentials) {
    const client = [of('clientId', 'client id'), of('clientSecret', 'client secret')];
    return signIn(`${key}:`, client, flows.clientCredentials);
  }
  if (flows.password) return signIn(`${key}:`, password(), flows.password);
  const flow =
    flows.authorizationCode || (discoveryUrl && !flows.deviceAuthorization)
      ? 'authorizationCode'
      : 'deviceAuthorization';
  const { scopes } = flows[flow] ?? { scopes: discoveryUrl && ['openid', 'offline_access'] };
  if (!scopes) return { lines: token() };
  const listed = literal(JSON.stringify(scopes.slice(0, MOST_SCOPES)));
  const fields = [
    `flow: ${flow}`,
    of('clientId', 'client id'),
    `${of('clientSecret', 'client secret')}  # empty for a public client`,
    scopes.length > MOST_SCOPES
      ? `scopes: []  # those that you need of the document's ${scopes.length}`
      : `scopes: ${listed}  # keep those that you need`,
    ...(flow === 'authorizationCode' ? [`redirectUri: ${REDIRECT_URI}`] : []),
  ];
  const register = flow === 'authorizationCode' ? `, with the redirect URI ${REDIRECT_URI}` : '';
  return {
    ...signIn(`${key}:  # or a token that you have, in place of these lines`, fields, flows[flow]),
    step: `Register a client with the API's provider${register}. Then log in: npx openapi-mcp login`,
  };
}

/** The word before a key, which OpenAPI lets a document state only in prose. */
function prefixOf({ name, description = '' }: { name: string; description?: string }) {
  const named =
    /\b(?:prefix(?:ed)?|prepend(?:ed)?|preceded)(?: with| by)?(?: the word)?:? ["'`*]+([A-Za-z][\w-]*) ?["'`*]/i.exec(
      description,
    );
  if (!/^authorization$/i.test(name))
    return /^bearer$/i.test(named?.[1] ?? '') ? named?.[1] : undefined;
  const shown =
    /(?:["'`]|Authorization: )(?!Basic|Authorization)([A-Za-z][\w-]*) (?:[<{[$]|(?:YOUR|[Xx]{3})\w*)[^\s:,]*(?:["'`]|\.?$)/m.exec(
      description,
    );
  return (
    (named ?? shown ?? /\b([A-Z]\w+) \{token\}$/.exec(description))?.[1] ??
    (/\bbearer\b/i.test(description) ? 'Bearer' : undefined)
  );
}

/** The password for a user's own server must not go to its maker's token URL. */
function movedUrls(flow: OAuthFlow | undefined, move: Move | undefined): Record<string, string> {
  const fields = ['tokenUrl', 'authorizationUrl', 'deviceAuthorizationUrl'] as const;
  const moved = fields.flatMap((field) => {
    const url = parseHttpUrl(flow?.[field] ?? '');
    return move && url?.origin === move.from ? [[field, move.to + url.pathname + url.search]] : [];
  });
  return Object.fromEntries(moved);
}

/** Many providers want the port to be registered too. */
const REDIRECT_URI = 'http://127.0.0.1:8976/callback';
