// A sign-in in the browser: consent, then each provider in turn, then back to the host with a code.

import { randomUUID } from 'node:crypto';
import type { Log } from '../base/log/log.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { Quota } from '../cluster/quota.js';
import {
  type Authorization,
  authorizationUrl,
  codeGrantOf,
  randomText,
} from '../oauth/authorization-url.js';
import type { OAuthClient } from '../oauth/client.js';
import { tokenFieldsOf } from '../oauth/refusals.js';
import { bodyText } from '../upstream/http-response.js';
import type { ApiNeed, WhoAmI } from './apis.js';
import { type Clients, digestOf, isDigestOf } from './clients.js';
import { SignInFault, tooMany } from './faults.js';
import type { IdentityProvider } from './identity-provider.js';
import type { HostRequest, Identity, Logins, UserTokens } from './logins.js';
import type { Consent } from './pages.js';
import { checkResource } from './parameters.js';
import { holderOf } from './person.js';
import type { Expiring, Records } from './records.js';
import type { Seal } from './seals.js';
import { typedIn } from './typed-keys.js';
import { identityIn, type LoginSettings } from './who.js';

/** Who sends a request to these routes. */
export interface Visit {
  /** The value of the browser's cookie. */
  browser: string;
  address: string;
  /** Hidden in what this request says. */
  secrets: Secrets;
  /** Set past consent: the address that tells the waiting host of a fault. */
  wayBack?: string;
}

export type Step = { consent: Consent } | { redirect: string };

/** A sign-in past consent. */
interface Progress {
  request: HostRequest;
  held: UserTokens;
  identity?: Identity;
  /** The operation has taken the credentials that it is sent with. */
  isChecked?: true;
}

/** One whose person is at a provider. Its id is the `state` of that visit. */
export interface Draft extends Expiring, Progress {
  browser: string;
  /** Absent for the provider that says who the person is. */
  need?: string;
  authorization: Authorization;
}

export interface SignInDependencies {
  settings: LoginSettings;
  site: { issuer: string; publicUrl: string; callbackUrl: string; sseUrl?: string };
  clients: Clients;
  forms: Seal<{ request: HostRequest; browser: string }>;
  drafts: Records<Draft>;
  logins: Logins;
  provider: IdentityProvider | undefined;
  needs(): ApiNeed[];
  operation(): Promise<WhoAmI> | undefined;
  guesses: Quota;
  log: Log;
}

const STEP_MS = 600_000;
const LONGEST_STATE = 4000;
const START_AGAIN = 'Go back to your app, and connect again.';

export class SignIn {
  constructor(private readonly parts: SignInDependencies) {}

  /** Anyone can register any address, so a fault is shown here, and sends the browser nowhere. */
  async authorize(query: URLSearchParams, visit: Visit): Promise<Step> {
    const invalid = (message: string) => new SignInFault('invalid_request', message);
    const asker = await this.parts.clients.askerOf(query);
    const [challenge, state] = [query.get('code_challenge') ?? '', query.get('state') ?? undefined];
    if (
      query.get('response_type') !== 'code' ||
      query.get('code_challenge_method') !== 'S256' ||
      !/^[\w-]{43}$/.test(challenge)
    )
      throw invalid('The app has to ask for a code, with PKCE and the method S256.');
    if (state && state.length > LONGEST_STATE) throw invalid("The app's state is too long.");
    checkResource(query, this.parts.site);
    return this.#askConsent({ ...asker, state, challenge }, visit);
  }

  async consent(form: URLSearchParams, visit: Visit): Promise<Step> {
    const { request, browser = '' } = (await this.parts.forms.decrypt(form.get('form'))) ?? {};
    if (!request || !isDigestOf(browser, visit.browser))
      throw new SignInFault(
        'invalid_request',
        `This page has expired, or was opened in another browser. ${START_AGAIN}`,
      );
    if (form.get('decision') !== 'allow')
      return this.#backToHost(request, { error: 'access_denied' });
    visit.wayBack = this.#backToHost(request, { error: 'access_denied' }).redirect;
    const held = typedIn(form, this.parts.needs());
    if (!held) return this.#askConsent(request, visit, 'Fill in each field, on one line.');
    return this.#advance({ request, held }, visit);
  }

  async callback(query: URLSearchParams, visit: Visit): Promise<Step> {
    const { drafts, provider, settings } = this.parts;
    const state = /^[\da-f-]{36}$/.exec(query.get('state') ?? '')?.[0];
    const isOwn = state && isDigestOf((await drafts.get(state))?.browser ?? '', visit.browser);
    const draft =
      isOwn &&
      (await drafts.change(state, async (found) => drafts.remove(state).then(() => found)));
    const client =
      draft &&
      (draft.need ? this.parts.needs().find(({ id }) => id === draft.need) : provider)?.client;
    if (!draft || !client)
      throw new SignInFault(
        'invalid_request',
        `This sign-in has expired, is over, or was begun in another browser. ${START_AGAIN}`,
      );
    const { request, held, identity, isChecked, need, authorization } = draft;
    visit.wayBack = this.#backToHost(request, { error: 'access_denied' }).redirect;
    if (query.get('error') === 'access_denied') return { redirect: visit.wayBack };

    const answer = await client.tryGrant(
      'authorization_code',
      await codeGrantOf(client, query, authorization),
    );
    const tokens = client.tokensIn(answer);
    visit.secrets.add(tokens.accessToken);
    if (need) {
      const own = { ...tokens, clientAuth: client.provenAuth, tokenUrl: answer.url };
      return this.#advance({ request, identity, isChecked, held: { ...held, [need]: own } }, visit);
    }
    const claims = await provider?.claimsIn(tokenFieldsOf(answer) ?? {}, authorization.nonce);
    return this.#advance(
      { request, held, isChecked, identity: await identityIn(JSON.stringify(claims), settings) },
      visit,
    );
  }

  async #advance(progress: Progress, visit: Visit): Promise<Step> {
    const { provider, settings, logins, guesses, log } = this.parts;
    const { request, held } = progress;
    const needs = this.parts.needs();
    const operation = await this.parts.operation();
    if (operation && !progress.isChecked && operation.uses.every((id) => id in held)) {
      const isTyped = needs.some(({ id, client }) => !client && operation.uses.includes(id));
      // Counted before the try, so that guesses cannot pass side by side.
      const waitMs = isTyped && (await guesses(visit.address));
      if (waitMs) throw tooMany(waitMs);
      const response = await operation.ask(holderOf(held), visit.secrets);
      const { status } = response;
      if (status >= 500 || status === 429)
        throw new SignInFault(
          'server_error',
          `The API answers HTTP ${status}. Try again later.`,
          502,
        );
      if (status >= 300 && isTyped)
        return this.#askConsent(
          request,
          visit,
          `The API did not take that (HTTP ${status}). Check it, and try again.`,
        );
      if (status >= 300)
        throw new SignInFault(
          'access_denied',
          `The API did not take your login (HTTP ${status}).`,
          403,
        );
      if (isTyped) await guesses(visit.address, -1);
      const identity = provider
        ? progress.identity
        : await identityIn(bodyText(response), settings);
      return this.#advance({ ...progress, identity, isChecked: true }, visit);
    }
    if (provider && !progress.identity)
      return this.#toProvider(provider.client, undefined, progress, visit);
    const lacking = needs.find(({ id }) => !(id in held));
    if (lacking?.client) return this.#toProvider(lacking.client, lacking.id, progress, visit);
    if (lacking || !progress.identity)
      return this.#askConsent(request, visit, 'The server has changed meanwhile. Look again.');
    const code = await logins.start(request, progress.identity, held);
    log.info(
      { caller: progress.identity.user, client: request.clientName, address: visit.address },
      'signed in',
    );
    return this.#backToHost(request, { code });
  }

  async #askConsent(request: HostRequest, { browser }: Visit, problem?: string): Promise<Step> {
    const form = await this.parts.forms.encrypt(
      { request, browser: digestOf(browser) },
      Date.now() + STEP_MS,
    );
    return {
      consent: {
        request,
        needs: this.parts.needs(),
        issuer: this.parts.settings.provider?.issuer,
        form,
        problem,
      },
    };
  }

  async #toProvider(
    client: OAuthClient,
    need: string | undefined,
    progress: Progress,
    { browser }: Visit,
  ): Promise<Step> {
    const authorization = {
      redirectUri: this.parts.site.callbackUrl,
      state: randomUUID(),
      verifier: randomText(),
      nonce: randomText(),
    };
    const redirect = await authorizationUrl(client, authorization);
    await this.parts.drafts.put({
      ...progress,
      id: authorization.state,
      until: Date.now() + STEP_MS,
      browser: digestOf(browser),
      need,
      authorization,
    });
    return { redirect };
  }

  #backToHost(
    { redirect, state }: HostRequest,
    outcome: { code: string } | { error: string },
  ): { redirect: string } {
    const answer = new URLSearchParams({
      ...outcome,
      ...(state !== undefined && { state }),
      iss: this.parts.site.issuer,
    });
    return { redirect: `${redirect}${redirect.includes('?') ? '&' : '?'}${answer}` };
  }
}
