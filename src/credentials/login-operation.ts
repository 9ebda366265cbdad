// Signing in by an operation of the API itself, which gives a token or sets cookies.

import type { CookieJar } from 'tough-cookie';
import { decodePercent, decodeText } from '../base/decode.js';
import { formatKey, messageOf } from '../base/errors.js';
import { asText, isObject, own, tryParse } from '../base/json/json.js';
import { isOrdinary, looksLikeKey, namesSecret } from '../base/secrets/secret-signs.js';
import { REDACTED } from '../base/secrets/secrets.js';
import type { LoginConfig } from '../config/config.generated.js';
import { ApiSignInError } from '../oauth/context.js';
import { lifetimeOf } from '../oauth/lifetime.js';
import { isSafeMethod } from '../openapi/operation.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import type { HttpRequest } from '../request/http-request.js';
import { isTransientStatus, UncertainWriteError } from '../upstream/faults.js';
import type { HttpResponse } from '../upstream/http-response.js';
import { type Credential, type CredentialContext, settingError } from './credential.js';
import { hiding } from './hiding.js';
import { watchingForLogin } from './login-page.js';
import { Renewable } from './renewable.js';
import { placementOf, tokenCredential, withCookies, withHeaders } from './token.js';

/** Django and Angular-style servers want the value of such a cookie back in a header. */
const CSRF_HEADERS: Record<string, string> = {
  csrftoken: 'x-csrftoken',
  'XSRF-TOKEN': 'x-xsrf-token',
};

export function loginCredential(
  login: NonNullable<LoginConfig['login']>,
  scheme: SecurityScheme,
  context: CredentialContext,
): Credential {
  const { loginOperation } = context;
  if (!loginOperation) throw settingError(context, 'A login operation needs the document.');
  hideSecretArguments(login.args, context);
  const hide = hiding(context.secrets);
  const failure = (reason: string, isFinal = true) =>
    new ApiSignInError(
      `The login ${login.operation} ${reason} The API was not called. Check ${formatKey(context.key)}.`,
      isFinal,
    );

  /** Where the login was posted. One by GET may have been redirected to any page. */
  let postedTo: HttpRequest | undefined;
  const send = async () => {
    const operation = loginOperation(String(context.key.at(-1)));
    if (!operation) throw failure('is not loaded yet.', false);
    const response = await operation.send().catch((error: unknown) => {
      throw failure(
        `failed: ${messageOf(error instanceof UncertainWriteError ? error.reason : error)}`,
        false,
      );
    });
    const { status, request } = response;
    if (!isSafeMethod(request.method)) postedTo = request;
    if (status < 400) return { response, pick: operation.pick };
    throw failure(`was answered with HTTP ${status}.`, status < 500 && !isTransientStatus(status));
  };

  if (login.token) {
    const source = new Renewable(async () => {
      const { response, pick = () => undefined } = await send();
      const token = asText(tryParse(decodeText(response.body), pick));
      if (!token) throw failure(`gave no token at ${login.token}.`);
      return { value: hide(token), ...lifetimeOf(token) };
    });
    const credential = tokenCredential(placementOf(scheme), source);
    return {
      ...credential,
      async obtain(use) {
        const [token, grant] = await Promise.all([source.token(), credential.obtain(use)]);
        return {
          attach: (request) => watchingForLogin(grant.attach(request), postedTo),
          isRefusedBy(response) {
            if (!response.login) return grant.isRefusedBy?.(response) ?? false;
            source.reject(token);
            return true;
          },
        };
      },
    };
  }

  let latest: CookieJar | undefined;
  const keep = (jar: CookieJar, { cookies = [], request }: HttpResponse) => {
    const url = request.origin + request.target;
    const set = cookies.flatMap(
      (text) => jar.setCookieSync(text, url, { ignoreError: true }) ?? [],
    );
    if (set.length === 0) return;
    // A call that began before the latest login still has the jar of the one before.
    const held = [jar, latest].flatMap((one) => one?.serializeSync()?.cookies ?? []);
    const [first, ...others] = [...set, ...held].flatMap(secretOfCookie);
    if (first) hide(first, ...others);
  };
  const session = new Renewable(async () => {
    const { CookieJar } = await import('tough-cookie');
    const { response } = await send();
    if (!response.cookies)
      throw failure('set no cookie. If its answer has a token, name that in "token".');
    const jar = new CookieJar();
    latest = jar;
    // A cookie with no Path would be for the login's own folder alone.
    keep(jar, { ...response, request: { ...response.request, target: '/' } });
    return { value: { jar, hasWorked: false } };
  });
  return {
    slot: scheme.type === 'apiKey' && scheme.in === 'cookie' ? placementOf(scheme) : undefined,
    preview: (request) => withCookies(request, REDACTED),
    async obtain() {
      const own = await session.token();
      return {
        attach: (request) => watchingForLogin(withSession(request, own.jar), postedTo),
        isRefusedBy(response) {
          // Django answers 403 to a session that has ended. A new session that gets one lacks the rights.
          const hasEnded =
            response.login !== undefined ||
            response.status === 401 ||
            (response.status === 403 && own.hasWorked);
          own.hasWorked ||= response.status < 400;
          if (hasEnded) session.reject(own);
          else keep(own.jar, response);
          return hasEnded;
        },
      };
    },
  };
}

function secretOfCookie(cookie: { key?: string; value?: string; httpOnly?: unknown }): string[] {
  const { key = '', value = '', httpOnly } = cookie;
  const isSecret = httpOnly || /sess|sid|token|auth|jwt/i.test(key) || looksLikeKey('', value);
  return isSecret && value && !isOrdinary(value) ? [value] : [];
}

function withSession(request: HttpRequest, jar: CookieJar): HttpRequest {
  const cookies = jar.getCookiesSync(request.origin + request.target);
  const csrf = cookies.flatMap(({ key, value }) => {
    const header = own(CSRF_HEADERS, key);
    return header && !isSafeMethod(request.method)
      ? [
          [header, decodePercent(value)],
          ['referer', `${request.origin}/`],
        ]
      : [];
  });
  const signed = withHeaders(request, Object.fromEntries(csrf));
  return cookies.length > 0
    ? withCookies(signed, cookies.map((one) => one.cookieString()).join('; '))
    : signed;
}

function hideSecretArguments(value: unknown, context: CredentialContext, name = ''): void {
  if (isObject(value)) {
    for (const [key, item] of Object.entries(value)) hideSecretArguments(item, context, key);
  } else if (namesSecret(name)) {
    context.secrets.add(String(value), context.key);
  }
}
