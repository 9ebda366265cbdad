import type { Credential } from '../../credentials/credential.js';
import { spellingOf } from '../../request/build-request.js';
import type { ReservedName } from '../../request/reserved-names.js';
import { namesIn } from '../../request/reserved-names.js';
import { restricts } from './curation/rules.js';
import type { Signature } from './signature.js';

/** The query, cookie and body names that an operation's credentials and restrictions take. */
export function reservedNamesOf(
  { open, curation }: Signature,
  credentials: readonly Credential[],
): ReservedName[] {
  const ofRules = (curation?.rules.all ?? [])
    .filter(restricts)
    .flatMap(({ path: [first, ...rest], hidden, bounds }) => {
      const argument = open.find(({ name }) => name === first);
      if (!hidden && !bounds?.length) return [];
      if (!argument) return rest.length === 1 ? { in: 'body', name: rest.join() } : [];
      const { parameter, name: owner } = argument;
      if (!/^(query|cookie)/.test(parameter.in)) return [];
      // An exploded object goes under the names of its fields.
      const spelt =
        rest.length > 0
          ? [rest.join('.')]
          : (hidden?.value ?? null) === null
            ? []
            : namesIn(spellingOf({ ...argument, value: hidden?.value }));
      const names = [[parameter.name, ...rest].join('.'), ...spelt];
      return names.map((name) => ({
        in: parameter.in === 'cookie' ? 'cookie' : 'query',
        name,
        owner,
      }));
    });
  return [
    ...credentials.flatMap(({ slot }) => (slot && slot.in !== 'header' ? slot : [])),
    ...ofRules,
  ];
}
