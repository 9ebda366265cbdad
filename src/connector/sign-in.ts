// A sign-in as the browser meets it. A step that comes twice has one outcome, and one that fails brings the form again.

import { hash } from 'node:crypto';
import type { ApiNeed } from './apis.js';
import { lackingIn, sharedOf } from './apis.js';
import type { Clients } from './clients.js';
import { digestOf, isDigestOf } from './clients.js';
import type { Setback } from './endings.js';
import { Ending } from './endings.js';
import { SignInFault } from './faults.js';
import { answerUrl, hostRequestIn } from './host-request.js';
import type { Consent } from './pages.js';
import { holderOf } from './person.js';
import type { OpenRequest, Outcome, Progress, ProgressDependencies } from './progress.js';
import { advance, resume, STEP_MS } from './progress.js';
import type { Seal } from './seals.js';
import { emptyPasswords, notSecretIn, typedIn } from './typed-keys.js';
import type { Visit } from './visit.js';
import { refuse } from './visit.js';

/** `isOver`: the host has used its code, or has let it expire. */
export type Step = { consent: Consent } | { redirect: string } | { isOver: true };

/** What the consent page carries, sealed. */
interface Form {
  request: OpenRequest;
  browser: string;
  freshUntil: number;
  setback?: Setback;
  /** The password fields of which the person has been told that they are empty. */
  warned: string[];
}

export interface SignInDependencies extends ProgressDependencies {
  name: string;
  clients: Clients;
  forms: Seal<Form>;
}

const REQUEST_MS = 86_400_000;

const lost = () =>
  new SignInFault(
    'invalid_request',
    'This sign-in has expired, or was begun in another browser. Go back to your app, and connect again.',
  );

export class SignIn {
  constructor(private readonly parts: SignInDependencies) {}

  async authorize(query: URLSearchParams, visit: Visit): Promise<Step> {
    const request = await hostRequestIn(query, this.parts.clients, this.parts.site);
    return this.#ask({ request: { ...request, until: Date.now() + REQUEST_MS } }, visit);
  }

  async consent(fields: URLSearchParams, visit: Visit): Promise<Step> {
    const { forms, apis, operation, log } = this.parts;
    const form = await forms.decrypt(fields.get('form'));
    if (!form) throw lost();
    const { request, setback } = form;
    // Another site could have sent this form, so it neither fills a field nor sends the browser anywhere.
    if (!isDigestOf(form.browser, visit.browser))
      return this.#ask({ request }, visit, refuse(new Ending('otherBrowser'), visit, log));
    if (fields.get('decision') !== 'allow')
      return this.#stepTo({ error: setback?.code ?? 'access_denied' }, { request }, visit);

    const needs = this.parts.needs();
    const page = { request, typed: notSecretIn(fields, needs), warned: form.warned };
    const allow = async () => {
      if (!(Date.now() < form.freshUntil)) throw new Ending('expired');
      const held = typedIn(fields, needs, apis());
      const checked = (await operation())?.uses(holderOf(held)) ?? [];
      const unchecked = needs.filter(({ id }) => id in held && !checked.includes(id));
      const warning = emptyPasswords(fields, unchecked).find(
        ({ field }) => !form.warned.includes(field),
      );
      if (warning) {
        page.warned = [...form.warned, warning.field];
        throw new Ending('noPassword', warning);
      }
      const formId = hash('sha256', String(fields));
      return advance({ request, held, typed: page.typed, formId }, visit, this.parts);
    };
    return this.#stepTo(await allow().catch((error) => refuse(error, visit, log)), page, visit);
  }

  async callback(query: URLSearchParams, visit: Visit): Promise<Step> {
    const { drafts, logins, log } = this.parts;
    const state = /^[\da-f-]{36}$/.exec(query.get('state') ?? '')?.[0];
    const found = state && (await drafts.get(state));
    if (!found || !isDigestOf(found.browser, visit.browser)) throw lost();
    const answer = digestOf(query.get('code') ?? '');
    const failed = (error: unknown) => refuse(error, visit, log);
    // The lock makes a second request, on any replica, wait for the first one's outcome.
    const outcome = await drafts
      .change(state, async (draft = found) => {
        const { last } = draft;
        // After a setback, another answer is a new try: the person went Back, and chose another account.
        if (last && (last.answer === answer || !isSetback(last.outcome))) return last.outcome;
        const outcome = await resume(draft, query, visit, this.parts).catch(failed);
        const held = isSetback(outcome) ? draft.held : {};
        await drafts.put({ ...draft, held, last: { answer, outcome } });
        return outcome;
      })
      .catch(failed);
    // A host that redeemed its code a second time would end its own login.
    if (isCode(outcome) && !(await logins.awaits(outcome.code))) return { isOver: true };
    return this.#stepTo(outcome, found, visit);
  }

  async #stepTo(outcome: Outcome, page: Page, visit: Visit): Promise<Step> {
    if (isSetback(outcome)) return this.#ask(page, visit, outcome);
    if ('provider' in outcome) return { redirect: outcome.provider };
    return { redirect: answerUrl(page.request, outcome, this.parts.site.issuer) };
  }

  async #ask(
    { request, typed, warned = [] }: Page,
    visit: Visit,
    setback?: Setback,
  ): Promise<Step> {
    const { forms, needs, apis, name, settings } = this.parts;
    const browser = digestOf(visit.browser);
    const form = await forms.encrypt(
      { request, browser, freshUntil: Date.now() + STEP_MS, setback, warned },
      request.until,
    );
    const [shared, issuer] = [sharedOf(apis(), name), settings.provider?.issuer];
    const isRequired = ({ id }: ApiNeed) => lackingIn(apis(), (other) => other !== id).length > 0;
    return {
      consent: { request, needs: needs(), isRequired, shared, issuer, form, typed, setback },
    };
  }
}

/** What a form that is shown again keeps. */
type Page = Pick<Progress, 'request' | 'typed'> & { warned?: string[] };

const isSetback = (outcome: Outcome): outcome is Setback => 'status' in outcome;
const isCode = (outcome: Outcome): outcome is { code: string } =>
  'code' in outcome && !isSetback(outcome);
