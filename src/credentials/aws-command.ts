import { asObject, tryParse } from '../base/json/json.js';
import { lifetimeOf } from '../oauth/lifetime.js';
import type { HttpResponse } from '../upstream/http-response.js';
import { commandFailure, outputOf } from './command.js';
import type { CredentialContext } from './credential.js';
import { hiding } from './hiding.js';
import { Renewable } from './renewable.js';

export interface AwsKeys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

const DEAD_KEYS =
  /\b(ExpiredToken|InvalidClientTokenId|InvalidAccessKeyId|UnrecognizedClient)|security token included in the request is (expired|invalid)/;

/** The keys that a program prints as AWS's `credential_process` does. They are kept until their `Expiration`. */
export function commandKeys(
  command: readonly string[],
  context: CredentialContext,
): Renewable<AwsKeys> {
  const hide = hiding(context.secrets);
  return new Renewable(async () => {
    const printed = asObject(tryParse(await outputOf(command, context)));
    const [accessKeyId, secretAccessKey, sessionToken] = [
      printed.AccessKeyId,
      printed.SecretAccessKey,
      printed.SessionToken,
    ].map((value) => (typeof value === 'string' ? value : undefined));
    if (printed.Version !== 1 || !accessKeyId || !secretAccessKey) {
      throw commandFailure(
        command,
        context,
        'must print JSON with "Version": 1, "AccessKeyId" and "SecretAccessKey".',
      );
    }
    hide(secretAccessKey, ...(sessionToken ? [sessionToken] : []));
    const value = { accessKeyId, secretAccessKey, sessionToken };
    if (!printed.Expiration) return { value };
    const seconds = (Date.parse(String(printed.Expiration)) - Date.now()) / 1000;
    if (Number.isNaN(seconds)) {
      throw commandFailure(command, context, 'printed an "Expiration" that is no ISO 8601 time.');
    }
    return { value, ...lifetimeOf('', seconds) };
  });
}

/** AWS answers keys that have ended with 400 or 403, as it does much else, so its words decide. */
export function refusesKeys({ status, headers, body }: HttpResponse): boolean {
  if (status !== 400 && status !== 403) return status === 401;
  return DEAD_KEYS.test(`${headers['x-amzn-errortype']} ${body.toString('latin1', 0, 1000)}`);
}
