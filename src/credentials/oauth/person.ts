import { renameSync } from 'node:fs';
import { messageOf } from '../../base/errors.js';
import type { PersonLogin } from '../credential.js';
import { isFresh } from '../renewable.js';
import { type StoredLogin, StoreFault, type TokenFile } from '../token-file.js';
import type { OAuthClient, Tokens } from './client.js';
import type { StoredTokens } from './stored-tokens.js';

/** What `login`, `logout` and `validate` do with a person's login. */
export function personLogin(
  client: OAuthClient,
  stored: StoredTokens,
  flow: 'authorizationCode' | 'deviceAuthorization',
): PersonLogin {
  const { file } = stored;
  return {
    check() {
      try {
        const login = file.read();
        if (login && (login.refreshToken || isFresh(login))) return undefined;
        return stored.loginAdvice(login ? 'The login has expired' : 'Nobody is logged in');
      } catch (error) {
        return messageOf(error);
      }
    },

    async logIn(terminal) {
      const isDamaged = checkStore(file);
      const save = async (tokens: Tokens) => {
        const login = await stored.recordOf(tokens);
        await file.locked(async () => {
          if (isDamaged) renameSync(file.path, `${file.path}.${Date.now()}.damaged`);
          file.write(login);
        });
        if (isDamaged) terminal.print(`The damaged login is kept beside ${file.path}.`);
        if (!tokens.refreshToken && tokens.renewAt) {
          terminal.print(
            'The provider gave no refresh token, so this login will expire. Many give one for the scope offline_access.',
          );
        }
      };
      if (flow === 'deviceAuthorization')
        await save(await (await import('./device.js')).logInByDevice(client, terminal));
      else await (await import('./browser.js')).logInByBrowser(client, terminal, save);
    },

    async logOut() {
      if (!file.read()) return 'Nobody was logged in.';
      return file.locked(async () => {
        const login = file.read();
        const fault = login && (await revoke(client, login).catch(messageOf));
        file.remove();
        return fault
          ? `Logged out here, but the tokens were not revoked: ${fault}`
          : 'Logged out, and the tokens are revoked.';
      });
    },
  };
}

/** Before the person goes to any trouble. Tells whether the file is damaged. */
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

/** Gives the reason, where it could not be done. */
async function revoke(
  client: OAuthClient,
  { tokenUrl, accessToken, refreshToken }: StoredLogin,
): Promise<string | undefined> {
  const { revocationUrl } = await client.provider.discover();
  if (!revocationUrl || tokenUrl !== (await client.provider.urlOf('tokenUrl')))
    return 'the provider names no endpoint for that.';
  const statuses: number[] = [];
  for (const [hint, token] of Object.entries({
    refresh_token: refreshToken,
    access_token: accessToken,
  })) {
    if (token)
      statuses.push(
        (await client.post('revocation', revocationUrl, { token, token_type_hint: hint })).status,
      );
  }
  // Some cannot revoke an access token, which ends soon anyway.
  return statuses[0] === 200 ? undefined : `the provider answered HTTP ${statuses[0]}.`;
}
