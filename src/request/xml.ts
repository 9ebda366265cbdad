// A value as XML, by the XML Objects of its schema.

import { CallError } from '../base/errors.js';
import { asObject, asText, isObject, type JsonObject, own, textOf } from '../base/json/json.js';
import { escapeXml, shorten } from '../base/wording.js';
import type { Media } from '../openapi/operation.js';
import type { References } from '../openapi/references.js';
import { NO_LAYOUT, type XmlLayout, xmlLayoutOf } from '../openapi/xml-layout.js';

const NAME = /^[\p{L}_][\p{L}\p{N}_.:-]*$/u;

export function xmlText(
  value: unknown,
  { schema, xmlRoot }: Pick<Media, 'schema' | 'xmlRoot'>,
  references: References,
): string {
  function nodesOf(key: string, item: unknown, layout: XmlLayout, isRoot = false): string {
    const { xml } = layout;
    const name = asText(xml.name) ?? key;
    if (xml.nodeType === 'text' || xml.nodeType === 'cdata' || xml['x-ms-text'])
      return escaped(item);
    if (Array.isArray(item)) {
      const isWrapped = isRoot || xml.wrapped === true || xml.nodeType === 'element';
      const inner = layout.items ?? NO_LAYOUT;
      const children = item
        .map((one) => nodesOf(asText(xml.itemName) ?? name, one, inner))
        .join('');
      return isWrapped ? element(name, xml, '', children) : children;
    }
    if (!isObject(item)) return item === null ? '' : element(name, xml, '', escaped(item));
    let attributes = '';
    let children = '';
    // In the schema's order, since an XML Schema wants its sequence.
    for (const field of new Set([...layout.properties.keys(), ...Object.keys(item)])) {
      const given = own(item, field) ?? null;
      const inner = layout.properties.get(field) ?? layout.others ?? NO_LAYOUT;
      if (given === null) continue;
      if (inner.xml.attribute !== true && inner.xml.nodeType !== 'attribute') {
        children += nodesOf(field, given, inner);
      } else {
        const declaration =
          inner.xml.prefix &&
          !attributes.includes(namespaceOf(inner.xml)) &&
          namespaceOf(inner.xml) !== namespaceOf(xml)
            ? namespaceOf(inner.xml)
            : '';
        attributes += `${declaration} ${qualified(asText(inner.xml.name) ?? field, inner.xml)}="${escaped(given).replace(/[\t\n]/g, characterReference)}"`;
      }
    }
    return xml.nodeType === 'none' && !isRoot ? children : element(name, xml, attributes, children);
  }

  const rootName = xmlRoot ?? /[^/]+$/.exec(asText(asObject(schema).$ref) ?? '')?.[0] ?? 'root';
  return `<?xml version="1.0" encoding="UTF-8"?>${nodesOf(rootName, value, xmlLayoutOf(schema, references), true)}`;
}

function element(name: string, xml: JsonObject, attributes: string, children: string): string {
  const tag = qualified(name, xml);
  return `<${tag}${namespaceOf(xml)}${attributes}>${children}</${tag}>`;
}

function qualified(name: string, { prefix }: JsonObject): string {
  const whole = prefix ? `${prefix}:${name}` : name;
  if (NAME.test(whole)) return whole;
  throw new CallError(
    'invalid',
    `body has a field "${shorten(name, 100)}", which is no name in XML.`,
  );
}

function namespaceOf({ prefix, namespace }: JsonObject): string {
  return namespace ? ` xmlns${prefix ? `:${prefix}` : ''}="${escaped(namespace)}"` : '';
}

function escaped(value: unknown): string {
  const text = textOf(value);
  if (/(?![\t\n\r])[\p{Cc}\uFFFE\uFFFF]/u.test(text)) {
    throw new CallError('invalid', 'body has a control character, which XML cannot hold.');
  }
  return escapeXml(text).replace(/\r/g, characterReference);
}

function characterReference(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}
