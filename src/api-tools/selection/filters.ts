import type { KeyPath, Warn } from '../../base/errors.js';
import { isEmpty, textOf } from '../../base/json/json.js';
import { didYouMean, escapeRegExp } from '../../base/wording.js';
import type { ApiEntry } from '../../config/api-entries.js';
import type { FilterConfig } from '../../config/config.generated.js';
import { type Operation, routeOf } from '../../openapi/operation.js';

interface NamedOperation {
  operation: Operation;
  name: string;
  fullName?: string;
}

interface Criterion {
  /** The operation's values that this filter key is compared with. */
  valuesOf(named: NamedOperation): readonly string[];
  matcherFor(wanted: string): (value: string) => boolean;
}

const inAnyCase = (wanted: string) => (value: string) =>
  value.toLowerCase() === wanted.toLowerCase();

const CRITERIA: Record<Exclude<keyof FilterConfig, 'extensions'>, Criterion> = {
  tags: { valuesOf: ({ operation }) => operation.tags, matcherFor: inAnyCase },
  methods: { valuesOf: ({ operation }) => [operation.method], matcherFor: inAnyCase },
  paths: { valuesOf: ({ operation }) => [operation.path], matcherFor: globMatcher },
  operations: {
    valuesOf: ({ operation, name, fullName = name }) => [name, fullName, ...keysOf(operation)],
    matcherFor(wanted) {
      const route = normalRoute(wanted);
      const pattern = new RegExp(`^${route.split('*').map(escapeRegExp).join('.*')}$`, 's');
      return (value) => value === wanted || pattern.test(value);
    },
  },
};

/** The keys by which a config may name an operation. */
export function keysOf(operation: Operation): string[] {
  return operation.operationId ? [operation.operationId, routeOf(operation)] : [routeOf(operation)];
}

/** `get  /books` as `GET /books`. Any other text stays as it is. */
export function normalRoute(text: string): string {
  return text.replace(/^(\w+) +(?=\/)/, (_all, method: string) => `${method.toUpperCase()} `);
}

/** The operations that `include`, `exclude` and `readOnly` leave. */
export function applyFilters<Named extends NamedOperation & { isRead: boolean }>(
  all: readonly Named[],
  { config, key }: ApiEntry,
  warn: Warn,
): Named[] {
  const included = matchesOf(all, config.include, [...key, 'include'], warn);
  // An empty list includes nothing, but must not keep the other keys from excluding.
  const excluding = Object.entries(config.exclude ?? {}).filter(
    ([, values]) => !isEmpty(values ?? {}),
  );
  const excluded = matchesOf(all, Object.fromEntries(excluding), [...key, 'exclude'], warn);
  const isAllowed = ({ isRead }: Named) => !config.readOnly || isRead;
  const kept = all.filter(
    (one) => (included?.has(one) ?? true) && !excluded?.has(one) && isAllowed(one),
  );
  if (kept.length > 0) return kept;
  const message =
    all.length > 0 ? 'The filters leave no operation.' : 'The document has no operations.';
  warn({ key, message });
  return kept;
}

/** Undefined where the filter has no keys. */
export function matchesOf<Named extends NamedOperation>(
  all: readonly Named[],
  filter: FilterConfig = {},
  key: KeyPath,
  warn: Warn,
) {
  const marked =
    filter.extensions &&
    Object.entries(filter.extensions).flatMap(([name, wanted]) => {
      const hits = all.filter(({ operation }) => hasValue(operation.extension(name), wanted));
      if (hits.length === 0)
        warn({ key: [...key, 'extensions', name], message: `"${name}" matches no operation.` });
      return hits;
    });
  let matches = marked && new Set(marked);
  for (const [name, { valuesOf, matcherFor }] of Object.entries(CRITERIA)) {
    const found = filter[name as keyof typeof CRITERIA]?.flatMap((wanted, index) => {
      const isWanted = matcherFor(wanted);
      const hits = all.filter((one) => valuesOf(one).some(isWanted));
      if (hits.length > 0) return hits;
      const advice = didYouMean(wanted, new Set(all.flatMap(valuesOf)));
      warn({ key: [...key, name, index], message: `"${wanted}" matches no operation.${advice}` });
      return [];
    });
    const earlier = matches;
    if (found) matches = new Set(found.filter((one) => earlier?.has(one) ?? true));
  }
  return matches;
}

/** Either side may be a list, of which one value has to match. */
function hasValue(present: unknown, wanted: unknown): boolean {
  const texts = [wanted].flat().map(textOf);
  return present !== undefined && [present].flat().some((value) => texts.includes(textOf(value)));
}

/** `/books/**` also matches `/books`. */
function globMatcher(glob: string): (path: string) => boolean {
  const wildcards: Record<string, string> = { '/**': '(/.*)?', '**': '.*', '*': '[^/]*' };
  const pieces = glob.split(/(\/\*\*(?=\/|$)|\*\*|\*)/);
  const source = pieces.map((piece, index) => (index % 2 ? wildcards[piece] : escapeRegExp(piece)));
  const pattern = new RegExp(`^${source.join('')}$`);
  return (path) => pattern.test(path);
}
