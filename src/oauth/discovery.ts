// A provider's metadata, by OpenID Connect Discovery and RFC 8414.

import { decodeText } from '../base/decode.js';
import { placeOf } from '../base/files.js';
import { asObject, asText, type JsonObject, tryParse } from '../base/json/json.js';
import type { ProviderHttp } from './context.js';

export function discoveryUrls(issuer: string): URL[] {
  const { origin, pathname } = new URL(issuer);
  const path = pathname.replace(/\/$/, '');
  return [
    new URL(`${origin}${path}/.well-known/openid-configuration`),
    new URL(`${origin}/.well-known/oauth-authorization-server${path}`),
  ];
}

/** Gives the first document that fits. Where none does, it rejects if one could not be read, and is otherwise empty. */
export async function discover(
  urls: readonly URL[],
  http: ProviderHttp,
  fits: (metadata: JsonObject) => unknown,
): Promise<JsonObject> {
  let failure: unknown;
  for (const url of urls) {
    try {
      const { status, body } = await http.send(url);
      if (status >= 500 || status === 429)
        throw new Error(`${placeOf(url)} answers HTTP ${status}.`);
      const metadata = asObject(tryParse(decodeText(body)));
      if (status === 200 && fits(metadata)) return metadata;
    } catch (error) {
      failure ??= error;
    }
  }
  if (failure) throw failure;
  return {};
}

/** One URL of an issuer's metadata. `setting` is the key of `access.jwt` that stands in for it. */
export async function discoverUrl(
  issuer: string,
  field: string,
  setting: string,
  http: ProviderHttp,
): Promise<string> {
  const url = asText((await discover(discoveryUrls(issuer), http, (one) => one[field]))[field]);
  if (url) return url;
  throw new Error(`${issuer} has no metadata with ${field}. Set access.jwt.${setting}.`);
}
