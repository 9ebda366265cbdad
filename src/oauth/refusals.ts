// What a provider has refused, and why. Few keep to the codes of RFC 6749, so their words are read too.

import { isObject, type JsonObject } from '../base/json/json.js';
import { oneLine } from '../base/wording.js';
import { isTransientStatus } from '../upstream/faults.js';

export interface ProviderAnswer {
  url: string;
  status: number;
  /** Undefined for a page, as from a proxy, and for no other answer. */
  fields: JsonObject | undefined;
}

const LONGEST_REASON = 2000;
const EXPLAINS = /err|desc|detail|message|msg|reason|title|summary|hint|cause|^code$/i;
const MAY_BE_SECRET = /token|secret|assertion|jwt|password/i;
const TRANSIENT =
  /temporar|server_error|internal_error|unavailable|slow_down|rate.?limit|too many/i;
const OF_GRANT = /invalid_grant|authorization_pending|access_denied|expired_token|refresh.?token/i;
const OF_TOKEN = /invalid_grant|refresh.?token|(expired|revoked)_token|token_(expired|revoked)/i;
const OF_SETUP =
  /secret|assertion|credential|client auth|(invalid|unauthorized).client|grant.type/i;
const OF_CLIENT = /client|secret|assertion|unsupported_grant_type/i;

/** The provider's own words, whatever field holds them. */
export function refusalIn(answer: ProviderAnswer): string {
  const reason = wordsOf(answer);
  // Whole or not at all: a cut could leave half of a token that it quotes.
  return `HTTP ${answer.status} ${reason.length > LONGEST_REASON ? '' : reason}`.trim();
}

/** `grant` is the code or the refresh token, and `request` what was asked for. `nothing` is a success or an outage. */
export function whatIsRefused(answer: ProviderAnswer): 'grant' | 'client' | 'request' | 'nothing' {
  const { status, fields } = answer;
  const words = wordsOf(answer);
  if (isOutage(answer) || TRANSIENT.test(words) || tokenFieldsOf(answer)) return 'nothing';
  if (/^(invalid_client|unsupported_grant_type)/.test(words)) return 'client';
  if (/^invalid_(scope|target|resource)/.test(words)) return 'request';
  // Auth0 refuses a client's secret with 401 access_denied.
  if (status === 401 && !/token|grant|session|pending/i.test(words)) return 'client';
  if (OF_GRANT.test(words)) return 'grant';
  if (OF_CLIENT.test(words)) return 'client';
  const isRefusal = status === 400 || (words !== '' && [200, 401, 403, 422].includes(status));
  return fields && isRefusal ? 'grant' : 'nothing';
}

export function isOutage({ status }: ProviderAnswer): boolean {
  return status >= 500 || isTransientStatus(status);
}

/** Whether a refusal of the grant plainly means the refresh token, and cannot mean this server's own settings. */
export function refusesToken(answer: ProviderAnswer): boolean {
  const words = wordsOf(answer);
  return OF_TOKEN.test(words) && !OF_SETUP.test(words);
}

/** Whether the answer's words leave no doubt that the provider has taken the client. */
export function isAboutGrant(answer: ProviderAnswer): boolean {
  const words = wordsOf(answer);
  return (
    words.startsWith('slow_down') || (whatIsRefused(answer) === 'grant' && OF_GRANT.test(words))
  );
}

/** The object that holds the access token. Slack has a person's under `authed_user`. */
export function tokenFieldsOf({ status, fields }: ProviderAnswer): JsonObject | undefined {
  return status < 300
    ? [fields, fields?.authed_user].filter(isObject).find((one) => one.access_token)
    : undefined;
}

function wordsOf({ status, fields }: ProviderAnswer): string {
  const textsIn = (value: unknown, isWanted: boolean): string[] => {
    if (typeof value === 'string') return isWanted ? [value] : [];
    if (typeof value !== 'object' || !value) return [];
    return Object.entries(value).flatMap(([name, inner]) =>
      MAY_BE_SECRET.test(name) ? [] : textsIn(inner, isWanted || EXPLAINS.test(name)),
    );
  };
  const named = textsIn({ error: undefined, ...fields }, false);
  // A success may hold a token under any name.
  const texts = named.length > 0 || status < 400 ? named : textsIn(fields, true);
  return oneLine([...new Set(texts)].filter(Boolean).join(': '));
}
