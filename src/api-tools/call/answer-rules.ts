// The config's `redact` and `errorWhen`, which each answer of a call passes before anything else reads it.

import { allOrProblems, asSetupError, SetupError } from '../../base/errors.js';
import type { Call } from '../../registry/call.js';
import { redactResponse } from '../../results/redact-response.js';
import { pickFrom, selectorFor } from '../../results/select.js';
import { contentOf } from '../../upstream/content.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import { unredacted } from '../../upstream/http-response.js';
import type { RedactRule } from '../../upstream/redact.js';
import { pathMatcher } from '../../upstream/redact.js';
import type { Api } from '../api.js';
import { asJson } from './answer-stages.js';
import type { CallableOperation } from './operation-request.js';
import type { AnswerRules } from './stage.js';

/** An entry that could match nothing would leave its field in the open, so paths in other syntaxes are refused. */
const REDACT_ENTRY = /^(?!\$\.)[^.,[\]/\s][^.,[\]]*(\.[^.,[\]]+)*(?<!\s)$/;

export function redactRuleOf({
  api,
  settings,
}: Pick<CallableOperation, 'api' | 'settings'>): RedactRule {
  return [...(api.config.redact ?? []), ...(settings?.redact ?? [])];
}

export function answerRulesFor(tool: CallableOperation, call: Call): AnswerRules | undefined {
  const rule = redactRuleOf(tool);
  const errorWhen = tool.settings?.errorWhen ?? tool.api.config.errorWhen;
  if (rule.length === 0 && !errorWhen) return undefined;
  const readable = async (response: HttpResponse) => {
    const { kind, text } = contentOf(response);
    // JSON has no name for the root element, so XML whose root is to be hidden stays text, and is withheld.
    const root = kind === 'xml' && /<([^\s?!/>]+)/.exec(text)?.[1];
    return root && pathMatcher(rule)(root) ? response : asJson({ tool, call }, response);
  };
  const apply = async (response: HttpResponse) =>
    redactResponse(await readable(response), rule, call);
  const redaction = rule.length > 0 ? { rule, apply } : undefined;
  return {
    redaction,
    async read(response) {
      const shown = redaction ? await apply(response) : response;
      if (!errorWhen || response.status >= 300) return shown;
      const reportsFailure = await isTrueOf(await readable(unredacted(shown)), errorWhen, call);
      return { ...shown, reportsFailure };
    },
  };
}

/** Of a stream: whether it is true of any event. */
async function isTrueOf(response: HttpResponse, expression: string, call: Call): Promise<boolean> {
  const { kind, text } = contentOf(response);
  if (kind !== 'json' && kind !== 'stream') return false;
  try {
    return /^true$/m.test((await pickFrom(text, `!(!(${expression}))`, call)).text);
  } catch {
    // The error's own words might quote a redacted value.
    const note = `The config's errorWhen cannot be applied to this answer, so only its status was judged.`;
    if (!call.notes.includes(note)) call.notes.push(note);
    return false;
  }
}

/** Refuses invalid rules at load. Where fields are redacted, a write that holds the marker is refused from here on. */
export async function prepareAnswerRules({ config, key, secrets }: Api): Promise<void> {
  const operations = Object.entries(config.operations ?? {});
  const places = [
    { rules: config, at: key },
    ...operations.map(([name, rules]) => ({ rules, at: [...key, 'operations', name] })),
  ];
  const checks = places.map(async ({ rules: { redact = [], errorWhen }, at }) => {
    if (redact.length > 0) secrets.expectMore();
    const index = redact.findIndex((entry) => !REDACT_ENTRY.test(entry));
    if (index >= 0) {
      const message = `"${redact[index]}" is no field's name or path. Write names with dots between them, and leave lists out, as in password, "*_secret" or owner.email.`;
      throw new SetupError({ key: [...at, 'redact', index], message });
    }
    if (errorWhen) await selectorFor(errorWhen, 'It').catch(asSetupError([...at, 'errorWhen']));
  });
  await allOrProblems(checks);
}
