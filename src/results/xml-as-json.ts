// An XML answer as the JSON that its schema describes.

import {
  ExactNumber,
  JSON_NUMBER,
  stringifyExact,
  survivesAsDouble,
} from '../base/json/exact-json.js';
import type { JsonObject } from '../base/json/json.js';
import { NO_LAYOUT, type XmlLayout } from '../openapi/xml-layout.js';
import { fieldFor, qualifiedField, type XmlField } from './xml-fields.js';
import { readXml, type XmlNode } from './xml-tree.js';

const TEXT = 'text';

/** The nodes of one name in one element. */
interface Group {
  field: XmlField;
  nodes: [XmlNode, ...XmlNode[]];
}

/** Throws where the text is not XML. The root element itself is the JSON's top level. */
export function xmlAsJson(text: string, layout: XmlLayout): string {
  return stringifyExact(jsonOf(readXml(text), layout));
}

function jsonOf(element: XmlNode, layout: XmlLayout): unknown {
  const { items } = layout;
  if (element.isLeaf && !items && layout.properties.size === 0)
    return scalarOf(element.text, layout);
  const { children, attributes, text } = element;
  if (element.isNil && isBlank(element)) return null;
  if (items) return children.map((child) => jsonOf(child, items));
  const isScalar = layout.type !== undefined && layout.type !== 'object';
  if (
    children.length === 0 &&
    layout.properties.size === 0 &&
    (isScalar || attributes.length === 0)
  )
    return scalarOf(text, layout);

  const fields: JsonObject = {};
  for (const { field, nodes } of groupsOf(attributes, layout))
    setField(fields, field.key, scalarOf(nodes[0].text, field.layout));
  const groups = groupsOf(children, layout);
  // AWS describes the result, and sends it inside an envelope.
  const isEnvelope = !groups.some(({ field }) => field.isDescribed);
  for (const { field, nodes } of groups) {
    const isResult =
      isEnvelope && nodes[0].children.some(({ name }) => fieldFor(name, layout).isDescribed);
    setField(fields, field.key, groupValue(nodes, isResult ? layout : field.layout));
  }
  if (text.trim()) {
    const [key = Object.hasOwn(fields, TEXT) ? `#${TEXT}` : TEXT, inner = NO_LAYOUT] =
      [...layout.properties].find(
        ([, { xml }]) => /text|cdata/.test(String(xml.nodeType)) || xml['x-ms-text'],
      ) ?? [];
    setField(fields, key, scalarOf(text, inner));
  }
  return fields;
}

/** Nodes of one local name and two namespaces make two groups, with a key each. */
function groupsOf(nodes: readonly XmlNode[], layout: XmlLayout): Group[] {
  if (nodes.length === 0) return [];
  const byName = new Map<string, Group>();
  let namespace: string | undefined;
  let mixesNamespaces = false;
  for (const node of nodes) {
    const { name } = node;
    const group = byName.get(name.expanded);
    if (group) group.nodes.push(node);
    else byName.set(name.expanded, { field: fieldFor(name, layout), nodes: [node] });
    namespace ??= name.namespace;
    mixesNamespaces ||= namespace !== name.namespace;
  }
  const groups = [...byName.values()];
  if (!mixesNamespaces) return groups;
  const taken = new Set<string>();
  for (const group of [...groups].sort((a, b) => b.field.fit - a.field.fit)) {
    if (taken.has(group.field.key))
      group.field = qualifiedField(group.nodes[0].name, (key) => taken.has(key));
    taken.add(group.field.key);
  }
  return groups;
}

/** Elements of one name. A list is the same list with one item as with several. */
function groupValue(group: Group['nodes'], layout: XmlLayout): unknown {
  const { items, xml } = layout;
  const [first] = group;
  const isSingle = group.length === 1;
  if (!items)
    return isSingle ? jsonOf(first, layout) : group.map((element) => jsonOf(element, layout));
  const isWrapped = xml.wrapped === true || xml.nodeType === 'element';
  // A lone nil stands for the whole list, unless the element has the name of an item.
  if (isSingle && first.isNil && isBlank(first))
    return !isWrapped && items.xml.name === first.name.local ? [null] : null;
  // Many documents do not say that a list has an element around it.
  const elements =
    isWrapped || (isSingle && looksWrapped(first, items))
      ? group.flatMap(({ children }) => children)
      : group;
  return elements.map((element) => jsonOf(element, items));
}

function looksWrapped(element: XmlNode, items: XmlLayout): boolean {
  const { children, attributes } = element;
  const [first] = children;
  if (!first) return isBlank(element) && attributes.length === 0;
  return (
    (items.type ?? items.properties.size) !== 0 &&
    !fieldFor(first.name, items).isDescribed &&
    children.every(({ name }) => name.expanded === first.name.expanded)
  );
}

/** Without a schema, text stays text: `007` may be a name. */
function scalarOf(text: string, { type }: XmlLayout): unknown {
  if (type === undefined || type === 'string') return text;
  const word = text.trim();
  if ((type === 'integer' || type === 'number') && JSON_NUMBER.test(word))
    return survivesAsDouble(word) ? Number(word) : new ExactNumber(word);
  return type === 'boolean' && /^(true|false|0|1)$/i.test(word) ? /^(true|1)$/i.test(word) : text;
}

function isBlank({ children, text }: XmlNode): boolean {
  return children.length === 0 && !text.trim();
}

/** Assigning to `__proto__` would make no field. */
function setField(fields: JsonObject, key: string, value: unknown): void {
  if (key === '__proto__')
    Object.defineProperty(fields, key, { value, enumerable: true, configurable: true });
  else fields[key] = value;
}
