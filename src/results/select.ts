import { CallError, messageOf } from '../base/errors.js';
import { isObject, tryParse } from '../base/json.js';
import { once } from '../base/once.js';
import { shorten } from '../base/wording.js';
import type { Selector } from './jmespath.js';

const loadSelector = once(() => import('./jmespath.js'));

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

/** The request has been made by now, so where picking fails the whole answer goes back. */
export function pick(selector: Selector, text: string, notes: string[]): string {
  try {
    const picked = selector(text);
    if (picked === 'null') notes.push(`_select matched nothing. ${topLevelOf(text)}`);
    return picked;
  } catch (error) {
    const reason =
      tryParse(text) === undefined ? 'the answer is not JSON' : shorten(messageOf(error), 300);
    notes.push(`_select was not applied: ${reason}.`);
    return text;
  }
}

function topLevelOf(json: string): string {
  const value = tryParse(json);
  if (isObject(value)) {
    return `The answer's fields: ${shorten(Object.keys(value).join(', '), 500)}.`;
  }
  return Array.isArray(value)
    ? 'The answer is a list: start with "[]".'
    : 'The answer is one value.';
}
