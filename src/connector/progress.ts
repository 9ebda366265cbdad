// A sign-in past consent: the check of its credentials, each provider in turn, and at last the login.

import { randomUUID } from 'node:crypto';
import type { Api } from '../api-tools/api.js';
import type { Log } from '../base/log/log.js';
import type { Quota } from '../cluster/quota.js';
import type { Authorization } from '../oauth/authorization-url.js';
import { authorizationUrl, codeGrantOf, randomText } from '../oauth/authorization-url.js';
import { tokenFieldsOf } from '../oauth/refusals.js';
import { bodyText } from '../upstream/http-response.js';
import type { ApiNeed, WhoAmI } from './apis.js';
import { lackingIn } from './apis.js';
import { digestOf } from './clients.js';
import { Ending, type Setback } from './endings.js';
import type { IdentityProvider } from './identity-provider.js';
import type { HostRequest, Identity, Logins, UserTokens } from './logins.js';
import { holderOf } from './person.js';
import type { Expiring, Records } from './records.js';
import { fieldsOf } from './typed-keys.js';
import type { Visit } from './visit.js';
import type { LoginSettings } from './who.js';
import { identityIn } from './who.js';

/** How long consent holds: on the form, and at each provider. */
export const STEP_MS = 600_000;
/** How long a browser is known by its cookie. */
export const BROWSER_MS = 3_600_000;

/** A host's request, which a person can take up again until its end. */
export type OpenRequest = HostRequest & { until: number };

export interface Progress {
  request: OpenRequest;
  held: UserTokens;
  /** What was typed and is not secret, by the name of its field. */
  typed?: Record<string, string>;
  /** The digest of a form that has just been sent. */
  formId?: string;
  identity?: Identity;
  /** The operation has taken the credentials that it is sent with. */
  isChecked?: true;
}

export type Outcome = { code: string } | { provider: string } | { error: string } | Setback;

/** A sign-in whose person has gone to a provider. Its id is the `state` of that visit. */
export interface Draft extends Expiring, Progress {
  browser: string;
  freshUntil: number;
  /** Absent for the provider that says who the person is. */
  need?: string;
  authorization: Authorization;
  /** Set once the person is back: the digest of the provider's answer, and what came of it. */
  last?: { answer: string; outcome: Outcome };
}

export interface ProgressDependencies {
  settings: LoginSettings;
  site: { issuer: string; publicUrl: string; callbackUrl: string; sseUrl?: string };
  drafts: Records<Draft>;
  /** The codes that forms have brought, by `formId`. */
  sent: Records<Expiring & { code: string }>;
  logins: Logins;
  provider: IdentityProvider | undefined;
  apis(): Api[];
  needs(): ApiNeed[];
  operation(): Promise<WhoAmI> | undefined;
  guesses: Quota;
  log: Log;
}

/** Gives the next provider's address, or the host's code. Throws an `Ending`. */
export async function advance(
  given: Progress,
  visit: Visit,
  parts: ProgressDependencies,
): Promise<Outcome> {
  const progress = given.isChecked ? given : await checked(given, visit, parts);
  const { request, held, identity, formId } = progress;
  const need = parts.needs().find(({ id, client }) => client && !(id in held));
  const next =
    parts.provider && !identity ? { client: parts.provider.client, id: undefined } : need;
  if (next?.client) {
    const authorization = {
      redirectUri: parts.site.callbackUrl,
      state: randomUUID(),
      verifier: randomText(),
      nonce: randomText(),
    };
    const provider = await authorizationUrl(next.client, authorization);
    await parts.drafts.put({
      ...progress,
      id: authorization.state,
      until: Date.now() + BROWSER_MS,
      freshUntil: Date.now() + STEP_MS,
      browser: digestOf(visit.browser),
      need: next.id,
      authorization,
    });
    return { provider };
  }
  if (!identity || lackingIn(parts.apis(), (id) => id in held).length > 0)
    throw new Ending('changed');
  const { logins, sent, log } = parts;
  const start = async () => {
    const code = await logins.start(request, identity, held);
    log.info(
      { caller: identity.user, client: request.clientName, address: visit.address },
      'signed in',
    );
    if (formId) await sent.put({ id: formId, code, until: Date.now() + STEP_MS });
    return { code };
  };
  if (!formId) return start();
  // A double click on Allow must not store a second login.
  return sent.change(formId, async (first) =>
    first && (await logins.awaits(first.code)) ? { code: first.code } : start(),
  );
}

/** Takes in the answer with which a provider has sent the person back. */
export async function resume(
  { request, held, typed, identity, isChecked, need, authorization, freshUntil }: Draft,
  answer: URLSearchParams,
  visit: Visit,
  parts: ProgressDependencies,
): Promise<Outcome> {
  if (answer.get('error') === 'access_denied') return { error: 'access_denied' };
  if (!(Date.now() < freshUntil)) throw new Ending('expired');
  const { provider, settings } = parts;
  const client = (need ? parts.needs().find(({ id }) => id === need) : provider)?.client;
  if (!client) throw new Ending('changed');
  const grant = await codeGrantOf(client, answer, authorization);
  const granted = await client.tryGrant('authorization_code', grant);
  const tokens = client.tokensIn(granted);
  visit.secrets.add(tokens.accessToken);
  const progress = { request, held, typed, identity, isChecked };
  if (need) {
    const own = { ...tokens, clientAuth: client.provenAuth, tokenUrl: granted.url };
    progress.held = { ...held, [need]: own };
  } else {
    const claims = await provider?.claimsIn(tokenFieldsOf(granted) ?? {}, authorization.nonce);
    progress.identity = await identityIn(JSON.stringify(claims), settings);
  }
  return advance(progress, visit, parts);
}

/** Asks the operation, once the person has all that it is sent with. */
async function checked(
  progress: Progress,
  { address, secrets }: Visit,
  { operation, needs, guesses, provider, settings }: ProgressDependencies,
): Promise<Progress> {
  const [check, person] = [await operation(), holderOf(progress.held)];
  const used = needs().filter(({ id }) => check?.uses(person).includes(id));
  if (!check || !used.every(({ id }) => person.holds(id))) return progress;
  const field = used.flatMap(fieldsOf).find(({ isSecret }) => isSecret)?.name;
  // Counted before the try, so that guesses cannot pass side by side.
  const waitMs = field && (await guesses(address));
  if (waitMs) throw new Ending('tooMany', { subject: String(Math.ceil(waitMs / 1000)) });
  const response = await check.ask(person, secrets).catch((cause: unknown) => {
    throw new Ending('apiDown', { subject: used[0]?.title, cause });
  });
  const { status } = response;
  const subject = `${used[0]?.title} (HTTP ${status})`;
  // A redirect leads to a login page, and some APIs answer a malformed key with 400.
  if ((status >= 300 && status <= 401) || status === 403)
    throw new Ending(field ? 'wrongKey' : 'wrongLogin', { subject, field });
  if (status >= 300)
    throw new Ending('apiDown', { subject, cause: `access.login.operation got HTTP ${status}.` });
  if (field) await guesses(address, -1);
  const identity = provider
    ? progress.identity
    : await identityIn(bodyText(response), settings, field);
  return { ...progress, identity, isChecked: true };
}
