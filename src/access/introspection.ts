// Asking a provider about an opaque token, by RFC 7662.

import { placeOf } from '../base/files.js';
import { asObject, type JsonObject, tryParse } from '../base/json/json.js';
import { Secrets } from '../base/secrets/secrets.js';
import { oneLine, shorten } from '../base/wording.js';
import type { JwtConfig } from '../config/config.generated.js';
import { FORM_TYPE, type ProviderHttp } from '../oauth/context.js';
import { discoverUrl } from '../oauth/discovery.js';
import { CallerSignInError } from './caller-sign-in-error.js';
import { CLOCK_TOLERANCE_SECONDS, checkClaims, wrongClaim } from './claims.js';

/** Gives the claims of a token that is good here. A `CallerSignInError` refuses the token, and any other error is the provider's. */
export type Introspect = (token: string) => Promise<JsonObject>;

export function createIntrospection(
  config: JwtConfig,
  { clientId, clientSecret, url: configured }: NonNullable<JwtConfig['introspection']>,
  http: ProviderHttp,
): Introspect {
  const basic = btoa([clientId, clientSecret].map(encodeURIComponent).join(':'));
  let endpoint = configured;
  return async (token) => {
    endpoint ||= await discoverEndpoint(config.issuer, http);
    const url = new URL(endpoint);
    const { status, body } = await http.send(url, {
      headers: { authorization: `Basic ${basic}`, 'content-type': FORM_TYPE },
      body: String(new URLSearchParams({ token, token_type_hint: 'access_token' })),
    });
    const answer = asObject(tryParse(body.toString()));
    if (status === 200 && typeof answer.active === 'boolean') return claimsIn(answer, config);

    const secrets = new Secrets();
    for (const secret of [token, clientSecret, basic]) secrets.add(secret);
    const said = shorten(oneLine(secrets.redact(secrets.redactData(body.toString()))), 300);
    const advice = status < 500 && status !== 429 ? ' Check access.jwt.introspection.' : '';
    throw new Error(
      `${placeOf(url)} gave no verdict on a token.${advice} HTTP ${status} ${said}`.trim(),
    );
  };
}

async function discoverEndpoint(issuer: string, http: ProviderHttp): Promise<string> {
  const url = await discoverUrl(issuer, 'introspection_endpoint', 'introspection.url', http);
  if (/^https:/i.test(url) || issuer.startsWith('http:')) return url;
  throw new Error(
    `The introspection_endpoint of ${issuer} is not HTTPS. Set access.jwt.introspection.url.`,
  );
}

/** All but `active` is optional in an answer. The audience is needed all the same, and the rest has to fit where it is given. */
function claimsIn(answer: JsonObject, config: JwtConfig): JsonObject {
  const { active, iss, exp, nbf, token_type: type } = answer;
  const now = Date.now() / 1000;
  if (!active) throw new CallerSignInError('invalid', 'The token is not valid.');
  if (!(Number(exp ?? Number.POSITIVE_INFINITY) > now)) {
    throw new CallerSignInError('invalid', 'The token has expired.');
  }
  if (!(Number(nbf ?? 0) <= now + CLOCK_TOLERANCE_SECONDS)) throw wrongClaim('nbf');
  if ((iss ?? config.issuer) !== config.issuer) throw wrongClaim('iss');
  // A refresh token is active too.
  if (!/^(bearer|access_?token)$/i.test(String(type ?? 'bearer'))) throw wrongClaim('token_type');
  checkClaims(answer, config);
  // Django OAuth Toolkit gives no `sub`. By `client_id` all of a client's users would be one caller.
  return { ...answer, iss: config.issuer, sub: answer.sub ?? answer.username };
}
