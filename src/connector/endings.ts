// Every way in which a sign-in stops short of a code: what the person reads, and what the host hears if they then leave.

import { CallError } from '../base/errors.js';
import { SignInFault } from './faults.js';
import { StorageDown } from './records.js';

const [DENIED, UNAVAILABLE] = ['access_denied', 'temporarily_unavailable'];
const AGAIN = 'Try again in a moment.';

/** Each brings the form again, with its words. `{}` is the subject: an API, a person or a number, never an address or a config key. */
// biome-ignore format: a table
const ENDINGS = {
  expired:       [400, DENIED, 'This page had expired. Look it over, and choose again.'],
  otherBrowser:  [400, DENIED, 'This page had expired, or was opened in another browser. Look it over, and choose again.'],
  changed:       [400, DENIED, 'The server has changed meanwhile. Look it over, and choose again.'],
  unfit:         [400, DENIED, 'Fill in each field for {}, on one line.'],
  noneGiven:     [400, DENIED, 'Fill in one of the ways to sign in to {}.'],
  colon:         [400, DENIED, '{} cannot take a user name with a colon in it.'],
  noPassword:    [400, DENIED, 'The password for {} is empty, and cannot be checked now. If you have none, allow again.'],
  wrongKey:      [400, DENIED, '{} did not take that. Check it, and try again.'],
  wrongLogin:    [403, DENIED, '{} did not take your login.'],
  nameless:      [403, DENIED, 'Your account has no name that this server accepts. Ask whoever runs it.'],
  unverified:    [403, DENIED, '{} is not verified. Verify that address in your account, and try again.'],
  notAllowed:    [403, DENIED, '{} is not among those who may use this server. Ask whoever runs it. To try another account, sign out of this one first.'],
  keyNotAllowed: [403, DENIED, '{} is not among those who may use this server. Ask whoever runs it, or enter what belongs to another account.'],
  tooMany:       [429, UNAVAILABLE, 'There have been too many tries from this address. Wait {} seconds.'],
  apiDown:       [502, UNAVAILABLE, `{} cannot check your sign-in just now. ${AGAIN}`],
  providerDown:  [502, UNAVAILABLE, `The provider could not finish your sign-in. ${AGAIN}`],
  storeDown:     [503, UNAVAILABLE, `The store of logins cannot be reached. ${AGAIN}`],
  badIdToken:    [502, 'server_error', "The provider's ID token is not valid. Try again, or tell whoever runs this server."],
  broken:        [500, 'server_error', "Something went wrong. Try again, or tell whoever runs this server."],
} satisfies Record<string, [status: number, hostHears: string, words: string]>;

/** An ending as plain data, which a page shows and a record keeps. */
export interface Setback {
  status: number;
  /** OAuth's word for it. */
  code: string;
  message: string;
  /** The name of the field that is wrong. */
  field?: string;
}

export class Ending extends SignInFault {
  readonly field: string | undefined;

  /** `cause` goes to the log alone. */
  constructor(
    readonly kind: keyof typeof ENDINGS,
    { subject = '', field, cause }: { subject?: string; field?: string; cause?: unknown } = {},
  ) {
    const [status, code, words] = ENDINGS[kind];
    super(code, words.split('{}').join(subject), status);
    this.field = field;
    this.cause = cause;
  }
}

export function endingOf(error: unknown): SignInFault {
  if (error instanceof SignInFault) return error;
  if (error instanceof StorageDown) return new Ending('storeDown', { cause: error.cause });
  return new Ending(error instanceof CallError ? 'providerDown' : 'broken', { cause: error });
}
