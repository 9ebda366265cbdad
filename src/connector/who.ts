// Who a person is, by what the provider or the API says of them, and whether they may come in.

import { messageOf, SetupError } from '../base/errors.js';
import { ExactNumber, parseExact } from '../base/json/exact-json.js';
import { asText, tryParse } from '../base/json/json.js';
import { escapeRegExp } from '../base/wording.js';
import type { Settings } from '../config/config.generated.js';
import { selectorFor } from '../results/select.js';
import { Ending } from './endings.js';
import type { Identity } from './logins.js';

export type LoginSettings = NonNullable<NonNullable<Settings['access']>['login']>;

const LONGEST_USER = 320;

/** Without the `u` flag, so that no other letter passes for a Latin one, as the Kelvin sign would for k. */
export function allowing(patterns: readonly string[]): (user: string) => boolean {
  const whole = new RegExp(
    `^(?:${patterns.map((one) => one.split('*').map(escapeRegExp).join('.*')).join('|')})$`,
    'i',
  );
  return (user) => whole.test(user);
}

export async function checkExpressions(settings: LoginSettings): Promise<void> {
  for (const name of ['user', 'roles'] as const) {
    await selectorFor(settings[name] ?? '@', 'It').catch((error: unknown) => {
      throw new SetupError({ key: ['access', 'login', name], message: messageOf(error) });
    });
  }
}

/** `about` is JSON. Throws unless it names someone who is allowed. `field` is where another key can be typed. */
export async function identityIn(
  about: string,
  settings: LoginSettings,
  field?: string,
): Promise<Identity> {
  const pick = async (expression: string | undefined) => {
    const select = expression && (await selectorFor(expression));
    return select ? tryParse(about, (json) => parseExact(select(json))) : undefined;
  };
  const named = await pick(settings.user);
  const user =
    named instanceof ExactNumber
      ? named.digits
      : typeof named === 'boolean'
        ? undefined
        : asText(named);
  if (!user || user.length > LONGEST_USER || /\p{Cc}/u.test(user))
    throw new Ending('nameless', {
      field,
      cause: `access.login.user (${settings.user}) picks no name.`,
    });
  if (user.includes('@') && isUnverified(tryParse(about), user))
    throw new Ending('unverified', { subject: user, field });
  if (!allowing(settings.allow)(user))
    throw new Ending(field ? 'keyNotAllowed' : 'notAllowed', { subject: user, field });
  const roles = await pick(settings.roles);
  return { user, roles: [roles].flat().filter((role) => typeof role === 'string') };
}

/** The flag stands at the top, or beside the address. */
function isUnverified(value: unknown, user: string, isTop = true): boolean {
  if (typeof value !== 'object' || !value) return false;
  const values = Object.values(value);
  const isAbout = isTop || values.includes(user);
  const isDenied = Object.entries(value).some(
    ([name, flag]) => /^(email_?verified|verified_?email)$/i.test(name) && String(flag) === 'false',
  );
  return (isAbout && isDenied) || values.some((inner) => isUnverified(inner, user, false));
}
