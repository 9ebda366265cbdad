// What a host asks for at `authorize`, and the address that takes the answer back to it.

import type { Clients } from './clients.js';
import { SignInFault } from './faults.js';
import type { HostRequest } from './logins.js';
import { checkResource } from './parameters.js';

const LONGEST_STATE = 4000;

/** Anyone can register any address, so a fault is shown on a page, and sends the browser nowhere. */
export async function hostRequestIn(
  query: URLSearchParams,
  clients: Clients,
  site: Parameters<typeof checkResource>[1],
): Promise<HostRequest> {
  const invalid = (message: string) => new SignInFault('invalid_request', message);
  const asker = await clients.askerOf(query);
  const [challenge, state] = [query.get('code_challenge') ?? '', query.get('state') ?? undefined];
  if (
    query.get('response_type') !== 'code' ||
    query.get('code_challenge_method') !== 'S256' ||
    !/^[\w-]{43}$/.test(challenge)
  )
    throw invalid('The app has to ask for a code, with PKCE and the method S256.');
  if (state && state.length > LONGEST_STATE) throw invalid("The app's state is too long.");
  checkResource(query, site);
  return { ...asker, state, challenge };
}

export function answerUrl(
  { redirect, state }: HostRequest,
  answer: { code: string } | { error: string },
  iss: string,
): string {
  const query = new URLSearchParams({ ...answer, ...(state !== undefined && { state }), iss });
  return `${redirect}${redirect.includes('?') ? '&' : '?'}${query}`;
}
