// Which of the values on the command line are secrets, and so stay out of the config.

import { looksLikeKey, namesSecret } from '../../base/secrets/secret-signs.js';

export type Pair = readonly [name: string, value: string];

export function isSecretHeader([name, value]: Pair): boolean {
  return namesSecret(name) || looksLikeKey(name, value);
}

/** The URL without the secrets of its query, and those, decoded. The rest of it keeps its spelling. */
export function splitSecretQuery(text: string): { url: string; secrets: Pair[] } {
  const [start = '', query = ''] = text.split(/\?(.*)/s);
  const kept: string[] = [];
  const secrets: Pair[] = [];
  for (const written of query.split('&').filter(Boolean)) {
    const secret = secretIn(written);
    if (secret) secrets.push(secret);
    else kept.push(written);
  }
  return { url: kept.length > 0 ? `${start}?${kept.join('&')}` : start, secrets };
}

/** A URL in pieces: plain text, and its password and the secrets of its query as they are spelt. */
export function urlPieces(text: string): (string | Pair)[] {
  const [start = '', query] = text.split(/\?(.*)/s);
  // A user name with no password is a token.
  const [, head, password, rest = ''] =
    /^(https?:\/\/(?:[^/:]*:)?)([^/]+?)(:?@[^@/]*(?:\/.*)?)$/is.exec(start) ?? [];
  const place: (string | Pair)[] =
    head && password ? [head, ['password', password], rest] : [start];
  const parameters = (query?.split('&') ?? []).flatMap((written, index): (string | Pair)[] => {
    const [mark, secret, cut] = [index ? '&' : '?', secretIn(written), written.indexOf('=') + 1];
    return secret?.[1]
      ? [mark + written.slice(0, cut), [secret[0], written.slice(cut)]]
      : [mark + written];
  });
  return [...place, ...parameters];
}

function secretIn(parameter: string): Pair | undefined {
  const [[name, value] = ['', '']] = new URLSearchParams(parameter);
  // Azure's `sig` is base64, whose slashes no other key has.
  const isSecret = /^sig$/i.test(name) || isSecretHeader([name, value.replaceAll('/', '')]);
  return isSecret ? [name, value] : undefined;
}
