// Likely mistakes in the `handler.config` of a config's tools. A start says nothing of them, as each may be meant.

import type { KeyPath, Problem } from '../base/errors.js';
import { asObject, isPlainObject } from '../base/json/json.js';
import { parsePlaceholders, variableFor } from '../base/placeholders.js';
import { didYouMean } from '../base/wording.js';
import { apiEntriesOf } from '../config/api-entries.js';
import { HTTP_HANDLER, httpAnnotations } from './http-handler.js';
import type { Config } from './types.js';

export function handlerWarnings(config: Config): Problem[] {
  const apis = apiEntriesOf(config);
  const isReadOnly = apis.length > 0 && apis.every((api) => api.config.readOnly);
  return (config.extraTools ?? []).flatMap((tool, index) => {
    const { name, handler, inputSchema, annotations } = asObject(tool);
    const { type, config: template } = asObject(handler);
    const key = ['extraTools', index];
    const declared = Object.keys(asObject(asObject(inputSchema).properties));
    const mayBeUnset = config.mock && type === HTTP_HANDLER;
    const warnings = mayBeUnset ? [] : unfilled(template, declared, [...key, 'handler', 'config']);
    const hints = { ...httpAnnotations(asObject(template)), ...asObject(annotations) };
    const isDeclared = asObject(annotations).readOnlyHint !== undefined;
    if (isReadOnly && type === HTTP_HANDLER && !hints.readOnlyHint && !isDeclared) {
      const message = `${name} is a write, and an API's "readOnly" does not cover it. The flag --read-only does. If it is meant, give it annotations: { readOnlyHint: false }.`;
      warnings.push({ key, message });
    }
    return warnings;
  });
}

function unfilled(template: unknown, declared: readonly string[], key: KeyPath): Problem[] {
  if (Array.isArray(template))
    return template.flatMap((item, index) => unfilled(item, declared, [...key, index]));
  if (isPlainObject(template))
    return Object.entries(template).flatMap(([name, item]) =>
      unfilled(item, declared, [...key, name]),
    );
  return (typeof template === 'string' ? parsePlaceholders(template) : []).flatMap((piece) => {
    if (
      typeof piece === 'string' ||
      declared.includes(piece.name) ||
      variableFor(piece) !== undefined
    )
      return [];
    const message = `"${piece.name}" is neither an argument nor a variable that is set, so each call would fail.${didYouMean(piece.name, declared)}`;
    return { key, message };
  });
}
