import { allOrProblems, asSetupError, type KeyPath, SetupError } from '../../base/errors.js';
import { asObject } from '../../base/json/json.js';
import { Secrets } from '../../base/secrets/secrets.js';
import { didYouMean } from '../../base/wording.js';
import type { LoginConfig } from '../../config/config.generated.js';
import type { LoginOperation } from '../../credentials/credential.js';
import { selectorFor } from '../../results/select.js';
import type { Api } from '../api.js';
import { asConfigured } from '../arguments/as-configured.js';
import { Csrf } from '../call/csrf.js';
import { requestOf } from '../call/operation-request.js';
import { sendOperation } from '../call/operation-sender.js';
import { OperationTool } from '../operation-tool.js';
import { keysOf } from '../selection/filters.js';
import { operationFinder, settingsByOperation } from '../selection/settings.js';

/** The operations that the credentials' `login` settings name, by the name of the credential. */
export async function findLoginOperations(api: Api): Promise<Map<string, LoginOperation>> {
  const found = Object.entries(api.config.credentials ?? {}).flatMap(([name, setting]) => {
    if (typeof setting !== 'object' || !setting.login) return [];
    const key = [...api.key, 'credentials', name, 'login'];
    return loginOperationOf(api, setting.login, key).then((login) => [name, login] as const);
  });
  return new Map(await allOrProblems(found));
}

/** Ready to be sent with its arguments. */
async function loginOperationOf(
  api: Api,
  { operation: name, args = {}, token }: NonNullable<LoginConfig['login']>,
  key: KeyPath,
): Promise<LoginOperation> {
  const { tool, selector } = await ownOperation(api, name, token, key);
  const typed = await (async () =>
    asObject(asConfigured(args, tool.signature.shape, 'args')))().catch(
    asSetupError([...key, 'args']),
  );
  // It needs no session to make one, but may need the API's key.
  const sessions = Object.entries(api.config.credentials ?? {}).flatMap(([scheme, setting]) =>
    typeof setting === 'object' && setting.login ? [api.credentials.named(scheme)] : [],
  );
  const credentials = tool.credentials.filter((one) => !sessions.includes(one));

  return {
    pick: selector && ((json) => JSON.parse(selector(json))),
    async send() {
      const request = await requestOf(tool, await tool.prepare(typed));
      const use = { secrets: new Secrets(api.secrets) };
      return sendOperation(
        tool,
        request,
        { credentials, use },
        {
          // A login form answers 303, and that answer has the cookies.
          mayRedirectTo: ({ origin }, status) => origin === request.origin && status !== 303,
        },
      );
    },
  };
}

/** What the API's `csrf` setting says, if it has one. */
export async function csrfOf(api: Api): Promise<Csrf | undefined> {
  const { csrf } = api.config;
  if (!csrf) return undefined;
  const key = [...api.key, 'csrf'];
  const { tool, selector } = await ownOperation(api, csrf.operation, csrf.token, key);
  const args = await tool.prepare({}).catch(asSetupError([...key, 'operation']));
  return new Csrf(csrf, key, () => requestOf(tool, args), selector);
}

/** An operation that the server calls for itself, with the reader of its token. It is not served. */
async function ownOperation(api: Api, name: string, token: string | undefined, key: KeyPath) {
  const [operation] = operationFinder(api)(name);
  if (!operation) {
    const message = `"${name}" matches no operation.${didYouMean(name, api.operations.flatMap(keysOf))}`;
    throw new SetupError({ key: [...key, 'operation'], message });
  }
  api.loginOperations.add(operation);
  // Only the settings that mend the request apply. The others are for the model's calls.
  const own = settingsByOperation(api, () => {}).get(operation);
  const settings = own && {
    key,
    entries: [],
    sent: own.sent,
    contentType: own.contentType,
    queryStyle: own.queryStyle,
  };
  const selector = token
    ? await selectorFor(token, 'It').catch(asSetupError([...key, 'token']))
    : undefined;
  const tool = new OperationTool({ name, operation, settings }, api);
  return { tool, selector };
}
