// What the APIs need of each person, and the operation that says whose a credential is. Both follow a reload.

import type { Api } from '../api-tools/api.js';
import { operationArguments, requestOf } from '../api-tools/call/operation-request.js';
import { sendOperation } from '../api-tools/call/operation-sender.js';
import { OperationTool } from '../api-tools/operation-tool.js';
import { operationFinder } from '../api-tools/selection/settings.js';
import { asSetupError, SetupError } from '../base/errors.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { RequiredCredential } from '../credentials/personal.js';
import { heldBy, needsIn, type Person, persons } from '../credentials/personal.js';
import type { Registry } from '../registry/registry.js';
import type { HttpResponse } from '../upstream/http-response.js';

export interface ApiNeed extends RequiredCredential {
  /** The API's, for people. */
  title: string;
}

const KEY = ['access', 'login', 'operation'];
const LARGEST_ANSWER = 1024 * 1024;

export function needsOf(apis: readonly Api[], fallbackTitle: string): ApiNeed[] {
  const all = apis.flatMap(({ credentials, document }) =>
    needsIn(credentials.names.map((name) => credentials.named(name))).map((need) => ({
      ...need,
      title: document.title ?? fallbackTitle,
    })),
  );
  return [...new Map(all.map((need) => [need.id, need])).values()];
}

/** The titles of the APIs that need nothing of a person. */
export function sharedOf(apis: readonly Api[], fallbackTitle: string): string[] {
  const shared = apis.filter((api) => needsOf([api], '').length === 0);
  return [...new Set(shared.map(({ document }) => document.title ?? fallbackTitle))];
}

/** The ids of the needs that a person still has to give. Where every operation takes one or another, one is enough. */
export function lackingIn(apis: readonly Api[], holds: Person['holds']): string[] {
  return apis.flatMap((api) => {
    const all = needsOf([api], '').map(({ id }) => id);
    if (all.every(holds) || !all.some(holds)) return all.filter((id) => !holds(id));
    const used = api.operations.flatMap((operation) =>
      needsIn(api.credentials.credentialsFor(operation, heldBy(holds))),
    );
    return all.filter((id) => !holds(id) && used.some((need) => need.id === id));
  });
}

export interface WhoAmI {
  /** The ids of the needs that the operation is sent with, for this person. */
  uses(person: Person): string[];
  ask(person: Person, secrets: Secrets): Promise<HttpResponse>;
}

/** Throws a SetupError where the operation cannot tell people apart. */
export async function whoAmI(
  name: string,
  apis: readonly Api[],
  registry: Registry,
): Promise<WhoAmI> {
  const fault = (message: string) => new SetupError({ key: KEY, message });
  const served = registry.anyTool(name);
  const found =
    served instanceof OperationTool
      ? [served]
      : apis.flatMap((api) =>
          operationFinder(api)(name).map(
            (operation) => new OperationTool({ name, operation }, api),
          ),
        );
  const [tool, other] = found;
  if (!tool) throw fault(`"${name}" matches no operation.`);
  if (other) throw fault(`"${name}" matches several operations. Give its tool's name.`);
  if (needsIn(tool.credentials).length === 0)
    throw fault(
      `${name} is sent with no "perUser" credential, so its answer would be the same for everyone.`,
    );
  if (!tool.isRead)
    throw fault(`${name} is a write. Name a read, or mark it as one under "reads".`);
  const args = await tool
    .prepare({})
    .then((given) => operationArguments(tool, given))
    .catch(asSetupError(KEY));
  return {
    uses: (person) => needsIn(tool.credentialsOf(person)).map(({ id }) => id),
    async ask(person, secrets) {
      persons.set(person, person);
      const request = await requestOf(tool, args);
      return sendOperation(
        tool,
        request,
        { credentials: tool.credentialsOf(person), use: { secrets, caller: person } },
        {
          maxBytes: LARGEST_ANSWER,
          // A page that the request is redirected to, such as a login form, says nothing of the credential.
          mayRedirectTo: ({ origin }, status) =>
            origin === request.origin && [301, 307, 308].includes(status),
        },
      );
    },
  };
}
