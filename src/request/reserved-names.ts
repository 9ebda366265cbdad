// The names in a query, a cookie or a form that the config sets, and that nothing else may spell.

import { decodePercent } from '../base/decode.js';
import { CallError } from '../base/errors.js';
import { foldCase } from './path-segments.js';

export interface ReservedName {
  in: string;
  name: string;
  /** The one argument that may spell it. */
  owner?: string;
}

/** The decoded names in the text of a query or a Cookie header. Some servers split a query at `;` too. */
export function namesIn(text: string): string[] {
  return text.split(/[&;] ?/).map((pair) => decodePercent(pair.split('=', 1)[0] ?? ''));
}

/** Whether a server may take one name for the other or for a part of it: `Filter.tenant` is in `filter`. */
export function overlaps(one: string, other: string): boolean {
  const [a, b] = [stepsOf(one), stepsOf(other)];
  return a.length > 0 && b.length > 0 && a.every((step, index) => step === (b[index] ?? step));
}

/**
 * Refuses an argument that spells a reserved name. `declared` is the name that the document gives it, by which it may
 * stand beside a longer or a shorter one.
 */
export function refuseReserved(
  argument: string,
  declared: string | undefined,
  spelt: readonly string[],
  reserved: readonly ReservedName[],
): void {
  const clash = spelt.find((key) =>
    reserved.some(
      ({ name, owner }) =>
        owner !== argument &&
        overlaps(key, name) &&
        (key !== declared || stepsOf(key).length === stepsOf(name).length),
    ),
  );
  if (clash === undefined) return;
  throw new CallError('invalid', `${argument} cannot set "${clash}": the server's config sets it.`);
}

function stepsOf(name: string): string[] {
  return foldCase(name.trim())
    .split(/[[\].]/)
    .filter(Boolean);
}
