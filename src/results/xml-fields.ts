// Which field of a schema an element or attribute is. The local name decides, and namespaces tell namesakes apart.

import type { JsonObject } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { NO_LAYOUT, type XmlLayout } from '../openapi/xml-layout.js';
import type { XmlName } from './xml-names.js';

export interface XmlField {
  key: string;
  layout: XmlLayout;
  isDescribed: boolean;
  /** How well the namespace fits. Of two names that want one key, the better fit gets it. */
  fit: number;
}

const known = new WeakMap<XmlName, Map<XmlLayout, XmlField>>();

export function fieldFor(name: XmlName, parent: XmlLayout): XmlField {
  const field = known.get(name)?.get(parent);
  if (field) return field;
  const fields = cached(known, name, () => new Map<XmlLayout, XmlField>());
  return cached(fields, parent, () => findField(name, parent));
}

/** The field of a name whose key a namesake has: `atom:link` beside `link`. */
export function qualifiedField(name: XmlName, isTaken: (key: string) => boolean): XmlField {
  const key = name.prefix && !isTaken(name.written) ? name.written : name.expanded;
  return { key, layout: NO_LAYOUT, isDescribed: false, fit: 0 };
}

function findField(name: XmlName, { properties }: XmlLayout): XmlField {
  const isName = (written: unknown) => written === name.local || written === name.written;
  const all = [...properties];
  const candidates = [
    ...all.filter(([key, { xml }]) => isName(xml.name || key)),
    ...all.filter(
      ([key, { xml, items }]) => isName(key) || (xml.wrapped !== true && isName(items?.xml.name)),
    ),
  ].map(([key, layout]) => {
    const { xml, items } = layout;
    const hints = { name: key, ...(xml.wrapped !== true && items?.xml), ...xml };
    return { key, layout, isDescribed: true, fit: fitOf(name, hints) };
  });
  const [best] = candidates.sort((a, b) => b.fit - a.fit);
  return best ?? { key: name.local, layout: NO_LAYOUT, isDescribed: false, fit: fitOf(name, {}) };
}

/** Documents are often wrong about namespaces, so the worst fit is still a match. */
function fitOf({ namespace, prefix, written }: XmlName, xml: JsonObject): number {
  if (xml.namespace && xml.namespace === namespace) return 4;
  if (prefix && (xml.prefix === prefix || xml.name === written)) return 3;
  if (xml.namespace || xml.prefix) return 0;
  return prefix ? 1 : 2;
}
