import { formatKey, messageOf } from '../base/errors.js';
import { asObject, isObject } from '../base/json/json.js';
import { looksLikeKey, namesSecret } from '../base/secrets/secret-signs.js';
import { ModuleLoader } from '../config/import-module.js';
import type { RequestSigner } from '../config/request-signer.js';
import { ApiSignInError } from '../oauth/context.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import { DiskBody } from '../request/disk-body.js';
import { headerValue } from '../request/http-request.js';
import { type Credential, type CredentialContext, settingError } from './credential.js';
import { signingCredential } from './signing.js';
import { placementOf } from './token.js';

/** Headers that the user's own code works out for each request: an HMAC, a CSRF token, anything else. */
export function handlerCredential(
  handler: string | RequestSigner,
  scheme: SecurityScheme,
  context: CredentialContext,
): Credential {
  const loading = load(handler, context);
  context.checks.push(loading);
  context.secrets.expectMore();
  return signingCredential(
    scheme.type === 'apiKey' ? placementOf(scheme) : undefined,
    async ({ method, origin, target, headers, body }, { secrets }) => {
      try {
        const returned: unknown = await (await loading)({
          method,
          url: origin + target,
          headers: { ...headers },
          body: body instanceof DiskBody ? await body.read('a signing handler') : body,
        });
        if (!isObject(returned ?? {})) throw new Error('It must return an object of headers.');
        const given =
          returned instanceof Headers ? [...returned] : Object.entries(asObject(returned));
        const added = given
          .filter(([, value]) => value !== undefined && value !== null)
          .map(([name, value]) => [name.toLowerCase(), String(value)] as const);
        for (const [name, value] of added) {
          if (namesSecret(name) || /sig|hmac|[cx]srf/.test(name) || looksLikeKey(name, value))
            secrets.addHeader(value);
        }
        return Object.fromEntries(added.map(([name, value]) => [name, headerValue(value, name)]));
      } catch (error) {
        throw new ApiSignInError(
          `The handler of ${formatKey(context.key)} failed: ${messageOf(error)} Nothing was sent.`,
        );
      }
    },
  );
}

async function load(
  handler: string | RequestSigner,
  context: CredentialContext,
): Promise<RequestSigner> {
  if (typeof handler !== 'string') return handler;
  const { value } = await new ModuleLoader(context.directory).import(handler, [
    ...context.key,
    'handler',
  ]);
  if (typeof value === 'function') return value as RequestSigner;
  throw settingError(context, `${handler} must be a function.`);
}
