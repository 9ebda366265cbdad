import { formatKey } from '../../base/errors.js';
import { namesSecret } from '../../base/secrets/secret-signs.js';
import type { Operation } from '../../openapi/operation.js';
import type { Api } from '../api.js';
import type { SettingsEntry } from '../selection/settings.js';
import type { PreparedRequest } from './operation-request.js';

/** Which credential a refused request had, or that it had none, and the key that would change that. */
export function credentialAdvice(
  { config, key, credentials, headers, query, emptyVariables }: Api,
  operation: Operation,
  sent: Pick<PreparedRequest, 'credentials' | 'forwarded'>,
  status: number,
  entries: readonly SettingsEntry[] = [],
): string | undefined {
  const forwarding = Object.entries(config.forwardHeaders ?? {});
  const unsent = forwarding
    .filter(([, to]) => !sent.forwarded[to.toLowerCase()])
    .map(([from]) => from);
  if (unsent.length > 0) return `The MCP client did not send the header ${unsent.join(', ')}.`;

  const keyOf = (name: string) => formatKey([...key, 'headers', name]);
  const names = Object.keys(config.headers ?? {});
  const empty = names.filter((name) => !Object.hasOwn(headers, name.toLowerCase()));
  const inHeaders = [
    ...names.filter((name) => namesSecret(name) && !empty.includes(name)).map(keyOf),
    ...forwarding
      .filter((pair) => pair.some(namesSecret))
      .map(([from]) => `the MCP client's header ${from}`),
  ];
  const inQuery = query.flatMap(({ slot }) =>
    slot && namesSecret(slot.name) ? formatKey([...key, 'query', slot.name]) : [],
  );
  const inOwn = entries.flatMap((entry) =>
    (['headers', 'query'] as const).flatMap((place) =>
      Object.entries(entry[place] ?? {})
        .filter(([name, text]) => text && namesSecret(name))
        .map(([name]) => formatKey([...entry.key, place, name])),
    ),
  );
  const used = [...credentials.keysOf(sent.credentials), ...inOwn, ...inHeaders, ...inQuery];
  const variablesIn = (section: string, keys?: readonly string[]) =>
    emptyVariables
      .filter(
        ({ key: [first, second] }) => first === section && (keys?.includes(`${second}`) ?? true),
      )
      .map(({ name }) => name);
  if (empty.length > 0 && (used.length === 0 || empty.some(namesSecret))) {
    const variables = variablesIn('headers', empty).join(' and ') || 'its variable';
    return `${empty.map(keyOf).join(' and ')} is empty, so it was not sent. Set ${variables}.`;
  }
  const missing =
    inOwn.length + inHeaders.length + inQuery.length === 0
      ? credentials.adviceFor(operation)
      : undefined;
  const schemes = operation.security?.length ? operation.security.flat() : undefined;
  const unset = [...variablesIn('credentials', schemes), ...variablesIn('query')];
  if (missing && unset.length > 0)
    return `No credential is configured for this. The server's config takes it from variables that are empty: ${unset.join(', ')}.`;
  if (missing) return missing;
  if (used.length === 0)
    return `No credential was sent, as the document names none for this. If the API wants one, set ${keyOf('Authorization')} in the server's config.`;
  const reason =
    status === 401 ? 'It may be wrong or expired.' : 'It may lack the rights for this.';
  return `The request was sent with ${used.join(' and ')}. ${reason}`;
}
