// The connector's HTTP routes. They are open to anyone, so each has a bound on its body and its rate.

import { asObject, isObject, own, tryParse } from '../base/json/json.js';
import type { Log } from '../base/log/log.js';
import { Secrets } from '../base/secrets/secrets.js';
import type { Cluster } from '../cluster/cluster.js';
import type { Quota } from '../cluster/quota.js';
import { randomText } from '../oauth/authorization-url.js';
import { addressOf, byNetwork } from '../transport/http/address.js';
import { readBody } from '../transport/http/body.js';
import type { OriginRule } from '../transport/http/guards.js';
import type { ConnInfo, Route } from '../transport/http/route.js';
import { AUTH_METHODS, type Clients } from './clients.js';
import { SignInFault, tooMany } from './faults.js';
import type { Logins } from './logins.js';
import { consentPage, faultPage, overPage } from './pages.js';
import { checkResource, withoutEmpty } from './parameters.js';
import { BROWSER_MS } from './progress.js';
import type { SignIn, SignInDependencies, Step } from './sign-in.js';
import { refuse, type Visit } from './visit.js';

export interface RouteDependencies {
  name: string;
  site: SignInDependencies['site'];
  trustProxy: boolean | number | undefined;
  clients: Clients;
  logins: Logins;
  signIn: SignIn;
  cluster: Cluster;
  secrets: Secrets;
  log: Log;
}

/** A request, with a way to read its body. */
interface Incoming {
  request: Request;
  /** Text, or what a framework has parsed. */
  body(): Promise<unknown>;
}

interface Action {
  quota: Quota;
  /** A browser is answered with a page, and a host with JSON. */
  isPage?: true;
  serve(incoming: Incoming, visit: Visit): Promise<Response>;
}

const LARGEST_BODY = 64 * 1024;
const METADATA = /\/\.well-known\/oauth-authorization-server(\/|$)/;

/** Only the pages use a cookie. The form has its own seal, and some browsers post it with `Origin: null`. */
export function originRuleAt(path: string): OriginRule | undefined {
  if (METADATA.test(path) || /\/oauth\/(register|token|revoke)$/.test(path)) return 'public';
  return /\/oauth\/(authorize|callback)$/.test(path) ? 'opaque' : undefined;
}

export function routesOf(parts: RouteDependencies): Route {
  const { site, clients, logins, signIn, log } = parts;
  const { host, protocol } = new URL(site.publicUrl);
  // The prefix keeps a neighbouring site from setting it. A Strict cookie would not come back from a provider.
  const [cookie, secure] =
    protocol === 'https:' ? ['__Host-mcp-browser', '; Secure'] : ['mcp-browser', ''];
  const perMinute = (name: string, uses: number) =>
    byNetwork(parts.cluster.quota({ name, uses, seconds: 60 }));
  // A hosted client's users all come from its few addresses.
  const [registrations, visits, exchanges] = [
    perMinute('registrations', 60),
    perMinute('visits', 240),
    perMinute('exchanges', 1200),
  ];

  const forBrowser = (stepOf: (incoming: Incoming, visit: Visit) => Promise<Step>): Action => ({
    quota: visits,
    isPage: true,
    async serve(incoming, visit) {
      const step = await stepOf(incoming, visit);
      const response =
        'redirect' in step
          ? new Response(null, {
              status: 303,
              headers: { location: step.redirect, 'referrer-policy': 'no-referrer' },
            })
          : 'consent' in step
            ? consentPage(host, parts.name, step.consent)
            : overPage(host);
      response.headers.set(
        'set-cookie',
        `${cookie}=${visit.browser}; Path=/; Max-Age=${BROWSER_MS / 1000}; HttpOnly; SameSite=Lax${secure}`,
      );
      return response;
    },
  });
  const forClient = (
    answerOf: (client: string, form: URLSearchParams) => Promise<object>,
  ): Action => ({
    quota: exchanges,
    async serve(incoming) {
      const form = await formOf(incoming);
      const authorization = incoming.request.headers.get('authorization');
      return Response.json(await answerOf(await clients.authenticate(form, authorization), form));
    },
  });

  const actions: Record<string, Action> = {
    'POST register': {
      quota: registrations,
      async serve({ body }) {
        const given = await body();
        const asked = asObject(typeof given === 'string' ? tryParse(given) : given);
        return Response.json(await clients.register(asked), { status: 201 });
      },
    },
    'GET authorize': forBrowser((incoming, visit) => signIn.authorize(queryOf(incoming), visit)),
    'POST authorize': forBrowser(async (incoming, visit) =>
      signIn.consent(await formOf(incoming), visit),
    ),
    'GET callback': forBrowser((incoming, visit) => signIn.callback(queryOf(incoming), visit)),
    'POST revoke': forClient((client, form) => logins.revoke(client, form)),
    'POST token': forClient((client, form) => {
      checkResource(form, site);
      if (form.get('grant_type') === 'authorization_code') return logins.redeem(client, form);
      if (form.get('grant_type') === 'refresh_token') return logins.refresh(client, form);
      throw new SignInFault(
        'unsupported_grant_type',
        'The grants are authorization_code and refresh_token.',
      );
    }),
  };

  async function serve(action: Action, request: Request, info: ConnInfo): Promise<Response> {
    const browser =
      new RegExp(`(?:^|; *)${cookie}=([\\w-]{43})(?:;|$)`).exec(
        request.headers.get('cookie') ?? '',
      )?.[1] ?? randomText();
    const visit: Visit = {
      browser,
      address: addressOf(request, info, parts.trustProxy),
      secrets: new Secrets(parts.secrets),
    };
    const body = () =>
      readBody(request, info, LARGEST_BODY).catch(() => {
        throw new SignInFault(
          'invalid_request',
          'The request is too large, or has broken off.',
          413,
        );
      });
    try {
      const waitMs = await action.quota(visit.address);
      if (waitMs) throw tooMany(waitMs);
      return await action.serve({ request, body }, visit);
    } catch (error) {
      const setback = refuse(error, visit, log);
      const { status, code, message } = setback;
      const response = action.isPage
        ? faultPage(host, setback)
        : Response.json({ error: code, error_description: message }, { status });
      if (status === 429 || status === 503)
        response.headers.set('retry-after', status === 429 ? '60' : '5');
      if (status === 401 && request.headers.get('authorization'))
        response.headers.set('www-authenticate', 'Basic realm="clients"');
      return response;
    }
  }

  // An action is found by the path's end, since a proxy or a framework may have cut its start.
  return async (request, info) => {
    if (METADATA.test(info.path)) return Response.json(metadataOf(site, clients));
    const action = own(actions, `${request.method} ${/\/oauth\/(\w+)$/.exec(info.path)?.[1]}`);
    const response = action && (await serve(action, request, info));
    response?.headers.set('cache-control', 'no-store');
    return response;
  };
}

function metadataOf({ issuer, callbackUrl }: RouteDependencies['site'], { documents }: Clients) {
  const urlOf = (name: string) => new URL(name, callbackUrl).href;
  return {
    issuer,
    authorization_endpoint: urlOf('authorize'),
    token_endpoint: urlOf('token'),
    registration_endpoint: urlOf('register'),
    revocation_endpoint: urlOf('revoke'),
    response_types_supported: ['code'],
    grant_types_supported: ['authorization_code', 'refresh_token'],
    code_challenge_methods_supported: ['S256'],
    token_endpoint_auth_methods_supported: AUTH_METHODS,
    revocation_endpoint_auth_methods_supported: AUTH_METHODS,
    authorization_response_iss_parameter_supported: true,
    client_id_metadata_document_supported: documents && true,
  };
}

function queryOf({ request }: Incoming): URLSearchParams {
  return withoutEmpty(new URL(request.url).searchParams);
}

async function formOf({ body }: Incoming): Promise<URLSearchParams> {
  const given = await body();
  const fields = isObject(given) ? (given as Record<string, string>) : String(given);
  return withoutEmpty(new URLSearchParams(fields));
}
