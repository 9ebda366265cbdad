import { hash } from 'node:crypto';
import type { ApiEntry } from '../../config/api-entries.js';
import { type Operation, routeOf } from '../../openapi/operation.js';

export const SEARCH_TOOLS = {
  search: 'search_operations',
  describe: 'describe_operation',
  read: 'read_operation',
  write: 'write_operation',
} as const;

/** Not reserved as the search tools' names are: that would rename operations of released configs. */
export const SCRIPT_TOOLS = { read: 'read_script', write: 'write_script' } as const;

/** The search-mode tool that calls an operation. */
export function callingToolFor({ isRead }: { isRead: boolean }): string {
  return isRead ? SEARCH_TOOLS.read : SEARCH_TOOLS.write;
}

const LONGEST_NAME = 64;
const HASH_LENGTH = 8;

/**
 * A name for each operation. Operations with the same name each get a hash, so the document's order
 * decides nothing. A name that the config chose is kept as it is.
 */
export function nameOperations(
  operations: readonly Operation[],
  { prefix, names }: Pick<ApiEntry['config'], 'prefix' | 'names'>,
  chosenName: (operation: Operation) => string | undefined,
): string[] {
  const prefixed = (name: string) =>
    `${prefix ? `${prefix}_` : ''}${name}`.replace(/^(?=[\d-])/, '_');
  let wanted = operations.map((one) => prefixed(chosenName(one) ?? plainName(one)));
  if (names === 'short') {
    const short = operations.map((one) => (chosenName(one) ? undefined : shortName(one)));
    wanted = shortened(
      wanted,
      short.map((name) => name && prefixed(name)),
    );
  }
  const counts = countOf([...Object.values(SEARCH_TOOLS), ...wanted]);
  // An overload gives way to an operation of `paths`.
  const overloads = countOf(wanted.filter((_name, index) => operations[index]?.isOverload));
  const hasRivals = (operation: Operation, name: string) =>
    (counts.get(name) ?? 0) - (operation.isOverload ? 0 : (overloads.get(name) ?? 0)) > 1;

  const hashed = new Set<string>();
  return operations.map((operation, index) => {
    const name = wanted[index] ?? '';
    const fits = name.length <= LONGEST_NAME;
    if (fits && (!hasRivals(operation, name) || chosenName(operation) !== undefined)) return name;
    // Only a route that is written twice, as `get` and as `GET`, needs a second round.
    for (let route = routeOf(operation); ; route += ' ') {
      const unique = withHash(name, route);
      if (hashed.has(unique) || counts.has(unique)) continue;
      hashed.add(unique);
      return unique;
    }
  });
}

/** Takes each short name that fits and that nothing else has, as its short or its full name. */
function shortened(full: readonly string[], short: readonly (string | undefined)[]): string[] {
  const reserved = [...Object.values(SEARCH_TOOLS), ...Object.values(SCRIPT_TOOLS)];
  const counts = countOf([...reserved, ...full, ...short.map((name) => name ?? '')]);
  return full.map((name, index) => {
    const other = short[index];
    return other && other.length <= LONGEST_NAME && counts.get(other) === 1 ? other : name;
  });
}

/** The operationId without the route that FastAPI appends, or with no id the words of a summary in Latin letters. */
export function shortName({ operationId, path, summary = '' }: Operation): string | undefined {
  if (operationId) {
    const route = path.replace(/\W/g, '_');
    return new RegExp(`^(\\w+)${route}_(get|put|post|delete|patch|head|options)$`).exec(
      operationId,
    )?.[1];
  }
  const text = summary
    .toLowerCase()
    .normalize('NFKD')
    .replace(/\p{M}|['’]/gu, '');
  if (/(?![a-z])\p{L}/u.test(text)) return undefined;
  return text
    .match(/[a-z\d]+/g)
    ?.filter((word) => !/^(an?|the)$/.test(word))
    .join('_');
}

function countOf(names: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}

function plainName({ operationId, method, path }: Operation): string {
  const legal = (text: string) => text.replace(/[^\w-]+/g, '_');
  if (operationId && /[A-Za-z\d]/.test(operationId)) return legal(operationId);
  return legal(`${method.toLowerCase()} ${path}`).replace(/_$/, '');
}

function withHash(name: string, route: string): string {
  const start = name.slice(0, LONGEST_NAME - HASH_LENGTH - 1);
  return `${start}_${hash('sha256', route).slice(0, HASH_LENGTH)}`;
}
