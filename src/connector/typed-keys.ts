// The fields of the consent page, and the credentials that a person has typed in them.

import type { RequiredCredential } from '../credentials/personal.js';
import { basicToken } from '../request/http-request.js';
import type { UserTokens } from './logins.js';

export interface Field {
  name: string;
  label: string;
  isSecret: boolean;
}

/** Anyone can type, and what they type is stored while they are at a provider. */
const LONGEST_TYPED = 8192;

/** They are named by the need, so a form from before a reload cannot send a key to another API. */
export function fieldsOf({ id, scheme, client }: RequiredCredential): Field[] {
  if (client) return [];
  const secret = { name: `secret-${id}`, isSecret: true };
  if (scheme.type !== 'basic')
    return [{ ...secret, label: scheme.type === 'apiKey' ? 'Your API key' : 'Your token' }];
  return [
    { name: `user-${id}`, label: 'Your user name', isSecret: false },
    { ...secret, label: 'Your password' },
  ];
}

/** Undefined where a field is empty or too long, or has what its place in a request cannot hold. */
export function typedIn(
  form: URLSearchParams,
  needs: readonly RequiredCredential[],
): UserTokens | undefined {
  const held: UserTokens = {};
  for (const { id, scheme } of needs.filter(({ client }) => !client)) {
    const [user, secret] = [(form.get(`user-${id}`) ?? '').trim(), form.get(`secret-${id}`) ?? ''];
    const key = secret.trim();
    const isCookie = scheme.type === 'apiKey' && scheme.in === 'cookie';
    const isFit =
      scheme.type === 'basic'
        ? (user || secret) && !user.includes(':')
        : key && !/\p{Cc}/u.test(key) && !(isCookie && key.includes(';'));
    if (!isFit || user.length + secret.length > LONGEST_TYPED) return undefined;
    held[id] = { accessToken: scheme.type === 'basic' ? basicToken(user, secret) : key };
  }
  return held;
}
