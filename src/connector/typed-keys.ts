// The fields of the consent page, and the credentials that a person has typed in them.

import type { Api } from '../api-tools/api.js';
import type { RequiredCredential } from '../credentials/personal.js';
import { basicToken } from '../request/http-request.js';
import type { ApiNeed } from './apis.js';
import { lackingIn } from './apis.js';
import { Ending } from './endings.js';
import type { UserTokens } from './logins.js';

export interface Field {
  name: string;
  label: string;
  isSecret: boolean;
}

/** Anyone can type, and what they type is stored while they are at a provider. */
const LONGEST_TYPED = 8192;

/** Fields are named by their credential's id, so a form from before a reload cannot send a key to another API. */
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

/** Throws the `Ending` of the first field that is lacking or too long, or has what its place in a request cannot hold. */
export function typedIn(
  form: URLSearchParams,
  needs: readonly ApiNeed[],
  apis: readonly Api[],
): UserTokens {
  const held: UserTokens = {};
  for (const { id, scheme, title: subject } of needs.filter(({ client }) => !client)) {
    const [user, secret] = [(form.get(`user-${id}`) ?? '').trim(), form.get(`secret-${id}`) ?? ''];
    const [isBasic, key] = [scheme.type === 'basic', secret.trim()];
    if (isBasic ? !user && !secret : !key) continue;
    if (user.includes(':')) throw new Ending('colon', { subject, field: `user-${id}` });
    const isCookie = scheme.type === 'apiKey' && scheme.in === 'cookie';
    const isFit = isBasic || !(/\p{Cc}/u.test(key) || (isCookie && key.includes(';')));
    if (!isFit || user.length + secret.length > LONGEST_TYPED)
      throw new Ending('unfit', { subject, field: `secret-${id}` });
    held[id] = { accessToken: isBasic ? basicToken(user, secret) : key };
  }
  const willHold = (id: string) => id in held || needs.some((one) => one.id === id && one.client);
  const [lacking] = lackingIn(apis, willHold);
  const need = needs.find(({ id }) => id === lacking);
  if (!need) return held;
  const hasOtherWay = lackingIn(apis, (id) => id !== lacking).length === 0;
  const field = fieldsOf(need)[0]?.name;
  throw new Ending(hasOtherWay ? 'noneGiven' : 'unfit', { subject: need.title, field });
}

/** What a form that is shown again may have in it. */
export function notSecretIn(form: URLSearchParams, needs: readonly ApiNeed[]) {
  const open = needs.flatMap(fieldsOf).filter(({ isSecret }) => !isSecret);
  return Object.fromEntries(
    open.map(({ name }) => [name, (form.get(name) ?? '').slice(0, LONGEST_TYPED)]),
  );
}

export function emptyPasswords(form: URLSearchParams, needs: readonly ApiNeed[]) {
  return needs
    .filter(({ scheme }) => scheme.type === 'basic')
    .map(({ id, title }) => ({ subject: title, field: `secret-${id}` }))
    .filter(({ field }) => !form.get(field));
}
