import type { Credential } from '../../credentials/credential.js';
import { spellingOf } from '../../request/build-request.js';
import { namesIn, type ReservedName } from '../../request/reserved-names.js';
import type { Signature } from './signature.js';

/** The query, cookie and body names that an operation's credentials and `fixed` values take. */
export function reservedNamesOf(
  { fixed, body }: Signature,
  credentials: readonly Credential[],
): ReservedName[] {
  const inPairs = fixed.filter(({ parameter }) => /^(query|cookie)/.test(parameter.in));
  return [
    ...credentials.flatMap(({ slot }) => (slot && slot.in !== 'header' ? slot : [])),
    ...inPairs.flatMap((argument) => {
      const { parameter, value } = argument;
      // An exploded object goes under the names of its fields.
      const names = [parameter.name, ...(value === null ? [] : namesIn(spellingOf(argument)))];
      return names.map((name) => ({ in: parameter.in === 'cookie' ? 'cookie' : 'query', name }));
    }),
    ...Object.keys(body?.fixedFields ?? {}).map((name) => ({ in: 'body', name })),
  ];
}
