import { setTimeout as sleep } from 'node:timers/promises';
import { asText } from '../../base/json/json.js';
import { oneLine } from '../../base/wording.js';
import type { OAuthClient, Tokens } from '../../oauth/client.js';
import { ApiSignInError } from '../../oauth/context.js';
import { refusalIn } from '../../oauth/refusals.js';
import type { LoginPrompt } from '../credential.js';

const GRANT = 'urn:ietf:params:oauth:grant-type:device_code';
const DEFAULT_INTERVAL_SECONDS = 5;
const DEFAULT_LIFETIME_SECONDS = 600;
/** A code's life starts before we hear of it, and providers count it in whole seconds. */
const EARLY_EXPIRY_MS = 2000;

/** RFC 8628: the person types a code on any device, while this one asks until they have. */
export async function logInByDevice(client: OAuthClient, prompt: LoginPrompt): Promise<Tokens> {
  const started = await client.post(
    await client.provider.urlOf('deviceAuthorizationUrl'),
    client.tokenParameters,
  );
  const { fields = {} } = started;
  // Google calls it a URL.
  const [deviceCode, userCode, page] = [
    fields.device_code,
    fields.user_code,
    fields.verification_uri ?? fields.verification_url,
  ].map(asText);
  if (!deviceCode || !userCode || !page)
    throw new ApiSignInError(`The provider gave no device code: ${refusalIn(started)}.`);
  const end = Date.now() + 1000 * (Number(fields.expires_in) || DEFAULT_LIFETIME_SECONDS);
  prompt.show({
    url: asText(fields.verification_uri_complete) ?? page,
    text: `Open ${oneLine(page)} and enter the code ${oneLine(userCode)}`,
    until: end,
  });

  let seconds = Number(fields.interval) || DEFAULT_INTERVAL_SECONDS;
  while (Date.now() < end) {
    await sleep(Math.min(1000 * seconds, end - Date.now()), undefined, {
      ref: !prompt.isBackground,
    });
    // A network fault should not cost the person their code.
    const answer = await client.tryGrant(GRANT, { device_code: deviceCode }).catch(() => undefined);
    const error = answer?.fields?.error;
    // A provider that has already dropped an expired code only says that it does not know it.
    const isDropped = error === 'invalid_grant' && Date.now() > end - EARLY_EXPIRY_MS;
    if (error === 'expired_token' || isDropped) break;
    if (error === 'access_denied') throw new ApiSignInError('The login was denied.');
    if (error === 'slow_down') seconds += DEFAULT_INTERVAL_SECONDS;
    else if (
      answer &&
      answer.status < 500 &&
      answer.status !== 429 &&
      error !== 'authorization_pending'
    )
      return client.tokensIn(answer);
  }
  throw new ApiSignInError('The code has expired before the login was finished.');
}
