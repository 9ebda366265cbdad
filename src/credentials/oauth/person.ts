import { renameSync } from 'node:fs';
import { messageOf } from '../../base/errors.js';
import type { OAuthClient, Tokens } from '../../oauth/client.js';
import type { CredentialContext, PersonLogin } from '../credential.js';
import { type StoredLogin, StoreFault, type TokenFile } from '../token-file.js';
import { startInBackground } from './background-login.js';
import type { LoginIdentity } from './login-identity.js';
import { StoredTokens } from './stored-tokens.js';

/** The tokens of a person, and what `login`, `logout` and `validate` do with them. */
export function personLogin(
  client: OAuthClient,
  context: CredentialContext,
  flow: 'authorizationCode' | 'deviceAuthorization',
) {
  const stored = new StoredTokens(client, context, {
    startLogin: () => startInBackground(identity.own, login.logIn),
  });
  const identity: LoginIdentity = stored.identity;
  const login: PersonLogin = {
    check() {
      try {
        return void stored.check();
      } catch (error) {
        return messageOf(error);
      }
    },

    async logIn(prompt) {
      const file = identity.own;
      const isDamaged = checkStore(file);
      const save = async (tokens: Tokens) => {
        const record = await stored.recordOf(tokens);
        await file.locked(async () => {
          if (isDamaged) renameSync(file.path, `${file.path}.${Date.now()}.damaged`);
          file.write(record);
        });
        if (isDamaged) prompt.print(`The damaged login is kept beside ${file.path}.`);
        if (!tokens.refreshToken && tokens.renewAt) prompt.print(await adviceOnExpiry(client));
      };
      if (flow === 'deviceAuthorization')
        await save(await (await import('./device.js')).logInByDevice(client, prompt));
      else await (await import('./browser.js')).logInByBrowser(client, prompt, save);
    },

    async logOut() {
      const { file } = identity;
      if (!file.read()) return 'Nobody was logged in.';
      const outcome = await file.locked(async () => {
        const record = file.read();
        const fault = record && (await revoke(client, record).catch(messageOf));
        file.remove();
        file.writeNote('started', undefined);
        return fault
          ? `Logged out here, but the tokens were not revoked: ${fault}`
          : 'Logged out, and the tokens are revoked.';
      });
      // A login under the older name would serve again.
      if (identity.file !== file && identity.file.read()) await login.logOut();
      return outcome;
    },
  };
  return { stored, login };
}

async function adviceOnExpiry({ provider }: OAuthClient): Promise<string> {
  const { scopes = [] } = await provider.metadata();
  const byParameter = 'a parameter under authorizationParams, such as access_type: offline';
  const way =
    scopes.length > 0 && !scopes.includes('offline_access')
      ? `It has no scope offline_access, and may want ${byParameter}.`
      : `Many give one for the scope offline_access, and others for ${byParameter}.`;
  return `The provider gave no refresh token, so this login will expire. ${way}`;
}

/** Throws before the login starts if it could not be stored. Tells whether the file is damaged. */
function checkStore(file: TokenFile): boolean {
  file.checkWritable();
  try {
    file.read();
    return false;
  } catch (error) {
    if (error instanceof StoreFault && error.kind === 'damaged') return true;
    throw error;
  }
}

/** Gives the reason where the tokens could not be revoked. */
async function revoke(
  client: OAuthClient,
  { tokenUrl, accessToken, refreshToken }: StoredLogin,
): Promise<string | undefined> {
  const { stated } = client.provider;
  const { revocationUrl } = stated.revocationUrl ? stated : await client.provider.discover();
  if (!revocationUrl || tokenUrl !== (await client.provider.urlOf('tokenUrl')))
    return 'the provider names no endpoint for that. Set revocationUrl.';
  const statuses: number[] = [];
  for (const [hint, token] of Object.entries({
    refresh_token: refreshToken,
    access_token: accessToken,
  })) {
    if (token)
      statuses.push((await client.post(revocationUrl, { token, token_type_hint: hint })).status);
  }
  // Some cannot revoke an access token, which ends soon anyway.
  return statuses[0] === 200 ? undefined : `the provider answered HTTP ${statuses[0]}.`;
}
