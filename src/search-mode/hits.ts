// The operations that a search has found, as the model reads them.

import type { OperationTool } from '../api-tools/operation-tool.js';
import { oneLine, shorten } from '../base/wording.js';
import { routeOf } from '../openapi/operation.js';
import { briefSignature } from './tool-signature.js';

export const LONGEST_SUMMARY = 120;
export const USUAL_HITS = 10;
const MOST_ALIASES = 2;
/** For the usual number of hits, by `estimateTokens`. */
const MOST_TOKENS = 900;

/** The lengths of the arguments and of the answer, for each hit that has a signature. Answers and later hits give way first. */
// biome-ignore format: a row for each attempt
const ATTEMPTS: [args: number, answer: number][][] = [
  [[400, 400], [400, 400], [400, 400]],
  [[400, 400], [400, 250], [400, 250]],
  [[400, 400], [300, 150], [300, 150]],
  [[400, 250], [200, 80], [200, 80]],
  [[250, 120], [120, 40], [120, 40]],
  [[120, 40], [80, 0], [80, 0]],
];

export interface Hit {
  name: string;
  method: string;
  path: string;
  summary: string;
  /** Other routes of the same operation. */
  alsoAt?: string[];
  signature?: string;
}

/** The first three have a signature, so that most jobs need no description. */
export function hitsOf(groups: readonly [OperationTool, ...OperationTool[]][]): Hit[] {
  const hits = groups.map(([tool, ...aliases]): Hit => {
    const alsoAt = aliases.slice(0, MOST_ALIASES).map(({ operation }) => operation.path);
    return { ...hitOf(tool), ...(alsoAt.length > 0 && { alsoAt }) };
  });
  for (const lengths of ATTEMPTS) {
    for (const [index, [args, answer]] of lengths.entries()) {
      const [hit, tool] = [hits[index], groups[index]?.[0]];
      if (hit && tool) hit.signature = briefSignature(tool, answer, args);
    }
    if (estimateTokens(JSON.stringify(hits.slice(0, USUAL_HITS))) <= MOST_TOKENS) break;
  }
  return hits;
}

function hitOf({ name, operation, settings }: OperationTool): Hit {
  const { method, path, summary, description, deprecated } = operation;
  const text = settings?.description ?? summary ?? description ?? routeOf(operation);
  const brief = shorten(oneLine(withoutHtml(text.slice(0, 8 * LONGEST_SUMMARY))), LONGEST_SUMMARY);
  return { name, method, path, summary: deprecated ? `Deprecated. ${brief}` : brief };
}

/** Only tags of HTML, since `<name>` may be a placeholder. */
function withoutHtml(text: string): string {
  return text
    .replace(/<\/?(a|b|i|code|em|span|strong|tt)(\s[^<>]*)?>/gi, '')
    .replace(
      /<\/?(br|dd|div|dl|dt|fullname|h\d|important|li|note|ol|p|pre|ul)(\s[^<>]*)?\/?>/gi,
      ' ',
    );
}

/** A word, with the one sign before it, or a run of signs is about a token. Length alone misjudges paths and types by a third. */
function estimateTokens(text: string): number {
  return (
    text.match(/[ _/-]?[A-Z]?[a-z]{1,9}|[A-Z]{1,4}|\d{1,3}| ?[!-/:-@[-`{-~]{1,3}|\S/g)?.length ?? 0
  );
}
