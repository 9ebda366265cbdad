// YAML reads more into a value than its writer may mean. What goes to an API goes as it was typed.
import { type Document, isPair, isScalar, type Node, visit } from 'yaml';
import type { KeyPath } from '../base/errors.js';
import {
  changesAsDouble,
  ExactNumber,
  isLongNumberText,
  isRounded,
  JSON_NUMBER,
  Unquoted,
} from '../base/json/exact-json.js';
import { isPlainObject, mapValues } from '../base/json/json.js';
import { settleUnquoted } from '../openapi/unquoted.js';

export interface QuotingMistake {
  offset: number;
  message: string;
  /** It may be meant. */
  isDoubt: boolean;
}

const API = String.raw`openapi(\.\d+)?`;
const HANDLER_CONFIG = String.raw`extraTools\.\d+\.handler\.config`;
const FIXED = new RegExp(
  String.raw`^${API}\.(operations\..*\.fixed|credentials\..*\.login\.args)\.|^(${API}(\.operations\..*)?|extraTools\.\d+)\.arguments\..*\.(value|default|enum)(\.|$)`,
  's',
);
const HTTP_TEXT = new RegExp(String.raw`^${HANDLER_CONFIG}\.(headers|queryParams)\.`);
const HTTP_BODY = new RegExp(String.raw`^${HANDLER_CONFIG}\.body(\.|$)`);
const FOR_CODE = new RegExp(String.raw`^${HANDLER_CONFIG}\.`);
const INLINE_DOCUMENT = new RegExp(String.raw`^${API}\.spec$`);
const TEST_ARGUMENT = /^tests\.\d+\.(args|expect\.request)\./;

/** Values that YAML takes for a tag, an anchor, an alias or a comment, and so loses. */
export function quotingMistakes(document: Document, text: string): QuotingMistake[] {
  const mistakes: QuotingMistake[] = [];
  const note = (node: Node, sign: string, meaning: string, isDoubt = false) => {
    const message = `YAML reads a value that starts with "${sign}" as ${meaning}, and not as text. Put it in quotes.`;
    mistakes.push({ offset: node.range?.[0] ?? 0, message, isDoubt });
  };
  const aliased = new Set<string>();
  visit(document, {
    Alias(_key, node) {
      aliased.add(node.source);
      if (!node.resolve(document)) note(node, '*', 'an alias');
    },
  });
  visit(document, {
    Value(_key, node, ancestors) {
      if (node.tag && !KNOWN_TAG.test(node.tag)) note(node, '!', 'a tag');
      if (!isScalar(node)) return;
      const isEmpty = node.value === null && !node.source;
      if (node.anchor && !aliased.has(node.anchor)) note(node, '&', 'an anchor', !isEmpty);
      const rest = text.slice(node.range?.[0], (node.range?.[0] ?? 0) + 80);
      const isSent = ancestors.some((one) => isPair(one) && SENT_KEYS.test(String(one.key)));
      if (isEmpty && /^[ \t]*#[^\s#]/.test(rest)) note(node, '#', 'a comment', !isSent);
    },
  });
  return mistakes;
}

const SENT_KEYS = /^(fixed|credentials|headers|queryParams|body|apiKeys)$/;
const KNOWN_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|binary|timestamp)$/;

/** The document's value, in which each scalar that would be respelt still has its text. */
export function withUnquoted(document: Document): unknown {
  visit(document, {
    Scalar(key, node) {
      const { value, source = '' } = node;
      if (typeof value !== 'number' && typeof value !== 'boolean') return;
      if (String(value) === source && !isLongNumberText(source)) return;
      node.value = key === 'key' ? source : new Unquoted(source, value);
    },
  });
  return document.toJS({ maxAliasCount: 10_000 });
}

/** Decides for each Unquoted by where it stands, which an alias may make several places. */
export function asTyped(value: unknown, key: KeyPath, isHttp = false): unknown {
  if (value instanceof Unquoted) return scalarAt(value, key.join('.'), isHttp);
  if (Array.isArray(value))
    return value.map((item, index) => asTyped(item, [...key, index], isHttp));
  if (!isPlainObject(value)) return value;
  if (INLINE_DOCUMENT.test(key.join('.'))) return settleUnquoted(value);
  const isHttpHandler = isHttp || (key.at(-1) === 'handler' && value.type === 'http');
  return mapValues(value, (item, name) => asTyped(item, [...key, name], isHttpHandler));
}

function scalarAt({ text, value }: Unquoted, place: string, isHttp: boolean): unknown {
  const isNumber = JSON_NUMBER.test(text);
  // `007` and `0x1F` are no JSON numbers, so they can only go out as text.
  const onWire = typeof value === 'boolean' ? value : isNumber ? new ExactNumber(text) : text;
  if (FIXED.test(place)) return new Unquoted(text, onWire);
  if (isHttp && HTTP_TEXT.test(place)) return text;
  if (isHttp && HTTP_BODY.test(place)) return onWire;
  if (TEST_ARGUMENT.test(place) && (!isNumber || isRounded(text)) && typeof value === 'number')
    return text;
  return FOR_CODE.test(place) && isNumber && changesAsDouble(text) ? text : value;
}
