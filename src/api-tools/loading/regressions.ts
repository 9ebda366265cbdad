// Why a new version of a document is worse than the one before it.

import type { Problem } from '../../base/errors.js';
import type { ApiTools } from './api-tools.js';
import { hasRestrictions, lostRestrictions } from './lost-restrictions.js';

const MOST_TOLD = 10;

export function regressions(earlier: ApiTools, next: ApiTools): Problem[] {
  const { references, place, digest } = next.api.document;
  if (digest === earlier.api.document.digest) return [];
  const problems: Problem[] = [
    ...references
      .broken(earlier.api.document.references)
      .map((reference) => ({ place, message: references.explain(reference) })),
    ...lostRestrictions(earlier.api, next.tools),
  ];
  // A file that is half written may well parse.
  if (next.tools.length === 0 && earlier.tools.length > 0)
    problems.push({ place, message: 'The new version has no operations.' });
  return problems.slice(0, MOST_TOLD);
}

/** False where no earlier version could give `regressions`, which spares a start the reading of one. */
export function mayRegress({ api, tools }: ApiTools): boolean {
  return tools.length === 0 || hasRestrictions(api) || api.document.references.broken().length > 0;
}
