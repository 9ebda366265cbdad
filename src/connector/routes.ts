// The connector's HTTP routes. They are open to anyone, so each has a bound on its body and its rate.

import type { IncomingMessage, ServerResponse } from 'node:http';
import { CallError, messageOf } from '../base/errors.js';
import { asObject, isObject, own, tryParse } from '../base/json/json.js';
import type { Log } from '../base/log/log.js';
import { Secrets } from '../base/secrets/secrets.js';
import type { Cluster } from '../cluster/cluster.js';
import type { Quota } from '../cluster/quota.js';
import { randomText } from '../oauth/authorization-url.js';
import { addressOf } from '../transport/http/address.js';
import { readBytes } from '../transport/http/body.js';
import { sendJson } from '../transport/http/refusal.js';
import { AUTH_METHODS, authenticate, type Client, register } from './clients.js';
import { SignInFault, tooMany } from './faults.js';
import type { Logins } from './logins.js';
import { consentPage, faultPage, PAGE_HEADERS } from './pages.js';
import { StorageDown } from './records.js';
import type { Seal } from './seals.js';
import {
  checkResource,
  type SignIn,
  type SignInDependencies,
  type Step,
  type Visit,
} from './sign-in.js';

export interface RouteDependencies {
  name: string;
  site: SignInDependencies['site'];
  trustProxy: boolean | number | undefined;
  clients: Seal<Client>;
  logins: Logins;
  signIn: SignIn;
  cluster: Cluster;
  secrets: Secrets;
  log: Log;
}

interface Route {
  quota: Quota;
  /** A browser is answered with a page, and a host with JSON. */
  isPage?: true;
  serve(request: IncomingMessage, response: ServerResponse, visit: Visit): Promise<void>;
}

const LARGEST_BODY = 64 * 1024;
const METADATA = /\/\.well-known\/oauth-authorization-server(\/|$)/;

export function routesOf(parts: RouteDependencies) {
  const { site, clients, logins, signIn, log } = parts;
  const { host, protocol } = new URL(site.publicUrl);
  // The prefix keeps a neighbouring site from setting it. A Strict cookie would not come back from a provider.
  const [cookie, secure] =
    protocol === 'https:' ? ['__Host-mcp-browser', '; Secure'] : ['mcp-browser', ''];
  const perMinute = (name: string, uses: number) =>
    parts.cluster.quota({ name, uses, seconds: 60 });
  // A hosted client's users all come from its few addresses.
  const [registrations, visits, exchanges] = [
    perMinute('registrations', 60),
    perMinute('visits', 240),
    perMinute('exchanges', 1200),
  ];

  const forBrowser = (
    stepOf: (request: IncomingMessage, visit: Visit) => Promise<Step>,
  ): Route => ({
    quota: visits,
    isPage: true,
    async serve(request, response, visit) {
      const step = await stepOf(request, visit);
      response.setHeader(
        'set-cookie',
        `${cookie}=${visit.browser}; Path=/; Max-Age=3600; HttpOnly; SameSite=Lax${secure}`,
      );
      if ('redirect' in step)
        response
          .writeHead(303, { location: step.redirect, 'referrer-policy': 'no-referrer' })
          .end();
      else
        response
          .writeHead(step.consent.problem ? 400 : 200, PAGE_HEADERS)
          .end(consentPage(host, parts.name, step.consent));
    },
  });
  const forClient = (
    answerOf: (client: Client, form: URLSearchParams) => Promise<object>,
  ): Route => ({
    quota: exchanges,
    async serve(request, response) {
      const form = await formOf(request);
      sendJson(
        response,
        200,
        await answerOf(await authenticate(form, request.headers.authorization, clients), form),
      );
    },
  });

  const routes: Record<string, Route> = {
    'POST register': {
      quota: registrations,
      serve: async (request, response) =>
        sendJson(response, 201, await register(asObject(await bodyOf(request, tryParse)), clients)),
    },
    'GET authorize': forBrowser((request, visit) => signIn.authorize(queryOf(request), visit)),
    'POST authorize': forBrowser(async (request, visit) =>
      signIn.consent(await formOf(request), visit),
    ),
    'GET callback': forBrowser((request, visit) => signIn.callback(queryOf(request), visit)),
    'POST revoke': forClient((client, form) => logins.revoke(client, form)),
    'POST token': forClient((client, form) => {
      checkResource(form, site.publicUrl);
      if (form.get('grant_type') === 'authorization_code') return logins.redeem(client, form);
      if (form.get('grant_type') === 'refresh_token') return logins.refresh(client, form);
      throw new SignInFault(
        'unsupported_grant_type',
        'The grants are authorization_code and refresh_token.',
      );
    }),
  };

  async function serve(route: Route, request: IncomingMessage, response: ServerResponse) {
    const browser =
      new RegExp(`(?:^|; *)${cookie}=([\\w-]{43})(?:;|$)`).exec(
        request.headers.cookie ?? '',
      )?.[1] ?? randomText();
    const visit: Visit = {
      browser,
      address: addressOf(request, parts.trustProxy),
      secrets: new Secrets(parts.secrets),
    };
    response.setHeader('cache-control', 'no-store');
    try {
      const waitMs = await route.quota(visit.address);
      if (waitMs) throw tooMany(waitMs);
      await route.serve(request, response, visit);
    } catch (error) {
      const { status, code, message } = faultOf(error);
      const reason = visit.secrets.redact(message);
      const cause =
        status >= 500 ? visit.secrets.redact(messageOf(asObject(error).cause ?? error)) : undefined;
      log[cause ? 'error' : 'warn'](
        { address: visit.address, outcome: code, status, reason, error: cause },
        'refused',
      );
      if (status === 429 || status === 503)
        response.setHeader('retry-after', status === 429 ? '60' : '5');
      if (status === 401 && request.headers.authorization)
        response.setHeader('www-authenticate', 'Basic realm="clients"');
      if (route.isPage)
        response.writeHead(status, PAGE_HEADERS).end(faultPage(host, reason, visit.wayBack));
      else sendJson(response, status, { error: code, error_description: reason });
    }
  }

  /** By the path's end, since a proxy or a framework may have cut its start. */
  return (
    path: string,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> | undefined => {
    if (METADATA.test(path)) return Promise.resolve(sendJson(response, 200, metadataOf(site)));
    const route = own(routes, `${request.method} ${/\/oauth\/(\w+)$/.exec(path)?.[1]}`);
    return route && serve(route, request, response);
  };
}

function metadataOf({ issuer, callbackUrl }: RouteDependencies['site']) {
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
  };
}

function faultOf(error: unknown): SignInFault {
  if (error instanceof SignInFault) return error;
  if (error instanceof StorageDown)
    return new SignInFault('temporarily_unavailable', error.message, 503);
  return error instanceof CallError
    ? new SignInFault('server_error', error.message, 502)
    : new SignInFault('server_error', "Something went wrong. The server's log says what.", 500);
}

function queryOf({ url = '' }: IncomingMessage): URLSearchParams {
  return new URLSearchParams(url.replace(/^[^?]*/, ''));
}

async function formOf(request: IncomingMessage): Promise<URLSearchParams> {
  return new URLSearchParams((await bodyOf(request, String)) as string | Record<string, string>);
}

/** In the user's own server, a framework such as Express may have read it. */
async function bodyOf(
  request: IncomingMessage,
  parse: (text: string) => unknown,
): Promise<unknown> {
  const body: unknown = request.readableEnded
    ? (Reflect.get(request, 'body') ?? '')
    : await readBytes(request, LARGEST_BODY).catch(() => {
        throw new SignInFault(
          'invalid_request',
          'The request is too large, or has broken off.',
          413,
        );
      });
  return isObject(body) && !Buffer.isBuffer(body) ? body : parse(String(body));
}
