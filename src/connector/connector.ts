// This server as the authorization server of its hosts (`access.login`). This file puts the parts together.

import { join } from 'node:path';
import type { Caller } from '../access/caller.js';
import { CallerSignInError } from '../access/caller-sign-in-error.js';
import type { Api } from '../api-tools/api.js';
import { messageOf } from '../base/errors.js';
import { ownFolder } from '../base/home.js';
import type { Log } from '../base/log/log.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { Cluster } from '../cluster/cluster.js';
import type { Settings } from '../config/config.generated.js';
import { DEFAULTS } from '../config/defaults.js';
import { persons } from '../credentials/personal.js';
import type { Registry } from '../registry/registry.js';
import { byNetwork } from '../transport/http/address.js';
import { metadataUrlOf } from '../transport/http/authentication.js';
import { sseUrlOf } from '../transport/http/sse-paths.js';
import type { AuthorizationServer } from '../transport/service.js';
import { needsOf, whoAmI } from './apis.js';
import { Clients, digestOf } from './clients.js';
import { IdentityProvider } from './identity-provider.js';
import { Logins } from './logins.js';
import { LoggedInPerson, type PersonDependencies } from './person.js';
import { Records } from './records.js';
import { originRuleAt, routesOf } from './routes.js';
import { SEAL_PREFIX, sealsOf } from './seals.js';
import { SignIn } from './sign-in.js';
import { inFolder, inRedis } from './storage.js';
import { allowing, checkExpressions, type LoginSettings } from './who.js';

export interface ConnectorDependencies {
  name: string;
  config: Settings;
  apis(): Api[];
  registry: Registry;
  cluster: Cluster;
  secrets: Secrets;
  log: Log;
}

export interface Connector extends AuthorizationServer {
  callbackUrl: string;
  close(): Promise<void>;
}

const SWEEP_MS = 600_000;
const GUESSES = { name: 'guesses', uses: 10, seconds: 60 };

/** The config has passed `loginProblems`. */
export async function openConnector(
  settings: LoginSettings,
  parts: ConnectorDependencies,
): Promise<Connector> {
  const { name, config, apis, registry, cluster, secrets, log } = parts;
  const { publicUrl = '', trustProxy } = config.transport ?? {};
  const site = {
    publicUrl,
    issuer: new URL('.', publicUrl).href.replace(/\/$/, ''),
    callbackUrl: new URL('oauth/callback', publicUrl).href,
    sseUrl: sseUrlOf({ ...DEFAULTS.transport, ...config.transport }),
  };
  const operation = () =>
    settings.operation ? whoAmI(settings.operation, apis(), registry) : undefined;
  await Promise.all([checkExpressions(settings), operation()]);

  const siteId = Buffer.from(digestOf(publicUrl), 'base64url').toString('hex', 0, 8);
  const storage = cluster.redis
    ? inRedis(cluster.redis, siteId)
    : inFolder(join(ownFolder('logins'), `shared-${siteId}`));
  const sealFor = sealsOf(config.cluster?.secret ?? '', publicUrl);
  const clients = new Clients(sealFor('client'), settings);
  const allows = allowing(settings.allow);
  const logins = new Logins(new Records('login', storage, sealFor), sealFor, {
    days: settings.days ?? DEFAULTS.loginDays,
    allows,
  });
  const provider = settings.provider && new IdentityProvider(settings.provider, secrets);
  const signIn = new SignIn({
    settings,
    site,
    clients,
    logins,
    provider,
    operation,
    log,
    name,
    apis,
    sent: new Records('sent', storage, sealFor),
    forms: sealFor('consent form'),
    drafts: new Records('draft', storage, sealFor),
    needs: () => needsOf(apis(), name),
    guesses: byNetwork(cluster.quota(GUESSES)),
  });
  const forPersons: PersonDependencies = {
    records: logins.records,
    refreshing: new Map(),
    titleOf: (need) => needsOf(apis(), name).find(({ id }) => id === need.id)?.title ?? name,
    challenge: `Bearer error="invalid_token", error_description="The login has ended.", resource_metadata="${metadataUrlOf(publicUrl)}"`,
    async isDead(need, person, own) {
      const check = await operation();
      if (!check?.uses(person).includes(need.id)) return undefined;
      return (await check.ask(person, own).catch(() => undefined))?.status === 401;
    },
  };

  async function callerOf(token: string): Promise<Caller> {
    const login = await logins.ofAccessToken(token).catch((error: Error) => {
      throw new CallerSignInError('unavailable', error.message, { cause: error.cause });
    });
    if (!login)
      throw new CallerSignInError('invalid', 'The token has expired, or its login has ended.');
    if (!allows(login.user))
      throw new CallerSignInError('role', `${login.user} may no longer use this server.`);
    const caller = {
      id: login.user,
      roles: login.roles,
      identity: `login:${login.user}`,
      loginId: login.id,
      isTrusted: false,
    };
    persons.set(caller, new LoggedInPerson(login, forPersons));
    return caller;
  }

  const sweep = () =>
    storage
      .sweep?.()
      .catch((error: unknown) => log.warn({ reason: messageOf(error) }, 'Cannot sweep the logins'));
  const sweeping = setInterval(sweep, SWEEP_MS).unref();
  void sweep();
  return {
    ...site,
    serve: routesOf({ name, site, trustProxy, clients, logins, signIn, cluster, secrets, log }),
    originRuleAt,
    hasEnded: async (id) => !(await logins.records.has(id).catch(() => true)),
    callerFor: (token) => (token.startsWith(SEAL_PREFIX) ? callerOf(token) : undefined),
    async close() {
      clearInterval(sweeping);
      await provider?.close();
    },
  };
}
