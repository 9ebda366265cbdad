// The use of a refresh token, for every kind of login. Its keeper holds the login's lock, and stores the outcome.

import type { ClientAuth, OAuthClient, Tokens } from './client.js';
import { refusalIn, refusesToken, whatIsRefused } from './refusals.js';

/** Tokens as a login keeps them. */
export interface IssuedTokens extends Tokens {
  /** Who issued them. No other address is shown them. */
  tokenUrl?: string;
  /** The form of the client's credentials that the provider has taken. */
  clientAuth?: ClientAuth;
}

/** A new login is needed. */
export interface RefreshRefusal {
  reason: string;
  /** The provider has plainly refused this very token. Otherwise the token has to be kept, as it may work again. */
  hasEnded: boolean;
}

/** Rejects at an outage, and at a refusal of the client or of `fields`: a new login would mend none of these. */
export async function refresh(
  client: OAuthClient,
  before: Omit<IssuedTokens, 'accessToken'> & { refreshToken: string },
  fields: Record<string, string> = {},
): Promise<{ tokens: Tokens & { refreshToken: string } } | RefreshRefusal> {
  if (before.tokenUrl !== (await client.provider.urlOf('tokenUrl')))
    return { reason: 'its token URL has changed', hasEnded: false };
  client.provenAuth ??= before.clientAuth;
  const answer = await client.tryGrant('refresh_token', {
    ...fields,
    refresh_token: before.refreshToken,
  });
  if (whatIsRefused(answer) === 'grant')
    return { reason: refusalIn(answer), hasEnded: refusesToken(answer) };
  const tokens = client.tokensIn(answer);
  return { tokens: { ...tokens, refreshToken: tokens.refreshToken ?? before.refreshToken } };
}
