import { CallError, messageOf } from '../base/errors.js';
import { once } from '../base/once.js';
import { shorten } from '../base/wording.js';
import type { Call } from '../registry/call.js';
import { LONGEST_INLINE_TEXT } from '../upstream/content.js';
import type { Selector } from './jmespath.js';
import { loadWorkers } from './offload.js';
import type { Picked } from './pick.js';

const loadSelector = once(() => import('./jmespath.js'));
const loadPick = once(() => import('./pick.js'));

/** `name` is what the expression's author calls it. */
export async function selectorFor(expression: unknown, name = '_select'): Promise<Selector> {
  const { compileSelector } = await loadSelector();
  try {
    if (typeof expression !== 'string') throw new Error('it must be text');
    return compileSelector(expression);
  } catch (error) {
    const reason = shorten(messageOf(error), 300);
    throw new CallError(
      'invalid',
      `${name} is not valid JMESPath: ${reason}. ${hintFor(String(expression))}`,
    );
  }
}

/** Models know jq and JSONPath better. */
function hintFor(expression: string): string {
  const filter = 'A filter is written items[?total > `10`].id';
  if (/^\s*\$|\?\(/.test(expression))
    return `It looks like JSONPath. Leave out "$." and "@.". ${filter}`;
  if (/^\s*\[?\.|\b(select|map)\(\./.test(expression))
    return `It looks like jq. Leave out each leading dot, as in items[].id. ${filter}`;
  return 'An example: items[].{id: id, name: name}';
}

export interface Selected extends Picked {
  hasFailed: boolean;
}

/** The request has been made by now, so where picking fails the whole answer goes back, with a note. */
export async function applySelections(whole: string, call: Call): Promise<Selected> {
  let text = whole;
  let hasFailed = false;
  const notes: string[] = [];
  for (const expression of call.presentation?.selections ?? []) {
    try {
      const picked = await pickFrom(text, expression, call);
      ({ text } = picked);
      notes.push(...picked.notes);
    } catch (error) {
      hasFailed = true;
      notes.push(`_select was not applied: ${shorten(messageOf(error), 300)}.`);
    }
  }
  return { text, notes, hasFailed };
}

/** Applies an expression, in a worker where that could take long. */
export async function pickFrom(
  text: string,
  expression: string,
  call: Pick<Call, 'context' | 'signal'>,
): Promise<Picked> {
  const [{ isCheap }, { pick }] = await Promise.all([loadSelector(), loadPick()]);
  return text.length <= LONGEST_INLINE_TEXT && isCheap(expression, text.length)
    ? pick(text, expression)
    : (await loadWorkers()).runInWorker(call, 'pick', text, expression);
}
