// Checks an API's `arguments`, which hold for each operation that has such an argument.

import type { Problem, Warn } from '../../base/errors.js';
import { SetupError } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import type { Api } from '../api.js';
import { declaredFields } from '../arguments/curation/curated-shape.js';
import type { OperationTool } from '../operation-tool.js';
import { cacheKeyOf } from './cached-listings.js';

/** Reading the arguments of more would slow a start by seconds. Each is then checked at its first use, and by `validate`. */
const MOST_CHECKED = 2000;
const MOST_PROBLEMS = 10;

export async function checkApiArguments(
  tools: readonly OperationTool[],
  api: Api,
  warn: Warn,
): Promise<void> {
  const unmatched = new Set(Object.keys(api.config.arguments ?? {}));
  if (unmatched.size === 0) return;
  const cacheKey = ['arguments', cacheKeyOf(tools)];
  if (api.cache?.readJson(cacheKey)) return;
  const isWhole = tools.length <= MOST_CHECKED;
  const inPath = tools.filter(({ operation }) =>
    [...unmatched].some((name) => operation.path.includes(`{${name}}`)),
  );
  const problems: Problem[] = [];
  for (const tool of isWhole ? tools : [...inPath.slice(0, MOST_PROBLEMS), ...tools]) {
    if (problems.length >= MOST_PROBLEMS || (!isWhole && unmatched.size === 0)) break;
    if (tool.operation.fault) continue;
    for (const name of tool.signature.curation?.fitting ?? []) unmatched.delete(name);
    await tool.checkShaping().catch((error: SetupError) => problems.push(...error.problems));
  }
  if (problems.length > 0) throw new SetupError(problems);
  for (const name of unmatched) {
    const known = new Set(
      tools.flatMap(({ signature }) => [...declaredFields(signature.shape).keys()]),
    );
    warn({
      key: [...api.key, 'arguments', name],
      message: `No operation has an argument "${name}".${didYouMean(name, known)}`,
    });
  }
  if (unmatched.size === 0) api.cache?.later(cacheKey, () => 'true');
}
