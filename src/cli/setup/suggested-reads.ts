// The POSTs that `init` suggests for `reads`. A wrong suggestion lets a read-only server write, so any doubt leaves one out.

import { matchesOf } from '../../api-tools/selection/filters.js';
import { shortName } from '../../api-tools/selection/tool-names.js';
import type { ToolSpec } from '../../api-tools/selection/tool-specs.js';
import { asObject } from '../../base/json/json.js';
import { cached } from '../../base/once.js';

/** "Return a parcel" and "Scan a host" act. */
const READ_VERB =
  /^(batch |bulk )?((list|describe|get|read|find|look ?up|count|fetch|retrieve)s?|returns|search(es)?|query|queries|scan$)\b/;
/** Anywhere in the words, since a leading `list`, `query` or `search` may be the noun that the verb acts on. */
const WRITE_VERB =
  /\b((cre|upd|gener|activ|initi|alloc)ate|delete|remove|add|replace|put|patch|insert|upsert|edit|modify|rename|move|copy|clone|save|store|start|stop|cancel|reset|clear|refresh|renew|mark|send|submit|upload|import|export|sync|lock|claim|reserve|assign|register|subscribe|execute|trigger|new|next)\b/;
/** A second action, as in "Get and acknowledge". */
const SECOND_VERB = /^(\w+ )?\w+ (and|or)\b|\bthen\b/;
/** To get one of these is mostly to have it made. */
const ISSUED =
  /\b(token|credentials?|password|secret|otp|code|key|session|ticket|login|access|auth\w*|url|link|certificate|lease|quote)\b/;

/** Names and patterns for `reads.operations`. `specs` are all of the API's, so that a pattern takes in no write. */
export function suggestedReads(specs: readonly ToolSpec[]): string[] {
  const posts = specs.filter(({ operation }) => operation.method === 'POST');
  const reads = new Set(posts.filter(seemsToRead));
  const byVerb = new Map<string, ToolSpec[]>();
  const patterns = [...reads].map(({ name }) => {
    const verb = /^[A-Za-z][a-z]+/.exec(name)?.[0] ?? '';
    if (!READ_VERB.test(verb.toLowerCase())) return name;
    const matches = cached(byVerb, verb, () => [
      ...(matchesOf(posts, { operations: [`${verb}*`] }, [], () => {}) ?? []),
    ]);
    return matches.length > 1 && matches.every((one) => reads.has(one)) ? `${verb}*` : name;
  });
  return [...new Set(patterns)];
}

/** A summary has to lead with a verb that reads. Only without one does the operationId decide. */
function seemsToRead({ operation }: ToolSpec): boolean {
  const { operationId, summary, description, path, responses } = operation;
  const name = wordsOf(operationId && (shortName(operation) ?? operationId));
  const title = wordsOf(summary);
  const end = wordsOf(
    path
      .replace(/\{.*?\}/g, '')
      .split('/')
      .findLast(Boolean),
  );
  return (
    READ_VERB.test(title || name) &&
    !WRITE_VERB.test(wordsOf(/\w+/.exec(description ?? '')?.[0]).replace(/s$/, '')) &&
    !['201', '202', '204'].some((status) => status in asObject(responses)) &&
    ![name, title, end].some((words) => WRITE_VERB.test(words) || ISSUED.test(words)) &&
    ![name, title].some((words) => SECOND_VERB.test(words) || /^(set|run)\b/.test(words))
  );
}

function wordsOf(text = ''): string {
  return text
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, ' ')
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim()
    .toLowerCase();
}
