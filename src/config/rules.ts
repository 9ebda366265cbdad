// What a config must satisfy that its schema cannot say, or cannot say in a helpful way.

import { distance } from 'fastest-levenshtein';
import type { KeyPath, Problem } from '../base/errors.js';
import { asArray, asObject, isObject, type JsonObject } from '../base/json/json.js';
import { unknownKey } from '../base/wording.js';
import { loginProblems, perUserProblems } from './login-rules.js';
import type { Subject } from './schema-faults.js';

type Rule = (value: JsonObject, key: KeyPath) => Problem[];

export function ruleProblems(subject: Subject, value: unknown): Problem[] {
  return isObject(value) ? RULES[subject](value, []) : [];
}

const oneOf =
  (...names: string[]): Rule =>
  (value, key) => {
    if (names.filter((name) => value[name] !== undefined).length === 1) return [];
    if (names.length === 1) return [{ key: [...key, ...names], message: 'It is missing. Add it.' }];
    return [{ key, message: `Give exactly one of: ${names.join(', ')}.` }];
  };

function each(list: unknown, key: KeyPath, rule: Rule): Problem[] {
  return asArray(list).flatMap((item, index) =>
    isObject(item) ? rule(item, [...key, index]) : [],
  );
}

const HINTS = ['title', 'readOnlyHint', 'destructiveHint', 'idempotentHint', 'openWorldHint'];

/** Annotations may have keys of their own, but a mistyped hint would do nothing in silence. */
const hints: Rule = ({ annotations }, key) =>
  Object.keys(asObject(annotations)).flatMap((name) => {
    const meant = HINTS.find((hint) =>
      [hint, hint.replace('Hint', '')].some(
        (one) => distance(one.toLowerCase(), name.toLowerCase()) <= hint.length / 8,
      ),
    );
    return meant && meant !== name
      ? { key: [...key, 'annotations', name], message: unknownKey(name, [meant]) }
      : [];
  });

const paging: Rule = ({ paging: value }, holder) => {
  if (!isObject(value)) return [];
  const key = [...holder, 'paging'];
  const namesOnlyList = Object.keys(value).join() === 'items';
  return [
    ...(namesOnlyList ? [] : oneOf('next', 'header', 'count')(value, key)),
    ...(value.count ? oneOf('parameter')(value, key) : []),
  ];
};

const RUNNERS = ['handler', 'script', 'scriptFile'];
/** A tool with none of them is told of the usual one. */
const tool: Rule = (value, key) => {
  if (value.operation) return hints(value, key);
  const hasRunner = RUNNERS.some((name) => value[name] !== undefined);
  return [...oneOf(...(hasRunner ? RUNNERS : ['handler']))(value, key), ...hints(value, key)];
};
const resource = oneOf('handler', 'text', 'file');
const prompt = oneOf('handler', 'template');

const handlerPackage: Rule = (value, key) => [
  ...['handler', 'setup', 'close']
    .filter((name) => typeof value[name] === 'string')
    .map((name) => ({ key: [...key, name], message: 'It must be a function.' })),
  ...each(value.tools, [...key, 'tools'], hints),
  ...each(value.resources, [...key, 'resources'], resource),
  ...each(value.prompts, [...key, 'prompts'], prompt),
];

const config: Rule = (value) => {
  const api: Rule = (entry, key) => [
    ...apiProblems(entry, key, value.access !== undefined),
    ...perUserProblems(entry, key, value.access),
  ];
  return [
    ...(isObject(value.openapi)
      ? api(value.openapi, ['openapi'])
      : each(value.openapi, ['openapi'], api)),
    ...each(value.extraTools, ['extraTools'], tool),
    ...each(value.extraResources, ['extraResources'], resource),
    ...each(value.extraPrompts, ['extraPrompts'], prompt),
    ...each(value.tests, ['tests'], oneOf('tool', 'resource', 'prompt')),
    ...loginProblems(value),
    ...repeatedKeys(asArray(asObject(value.access).apiKeys)),
    ...secondIntrospections(asArray(asObject(value.access).jwt)),
    ...badOrigins(asArray(asObject(value.transport).allowedOrigins)),
  ];
};

const RULES: Record<Subject, Rule> = { config, tool, resource, prompt, handlerPackage };

const headerLines: Rule = ({ headers }, key) =>
  Object.entries(asObject(headers))
    .filter(([, text]) => typeof text === 'string' && /(?!\t)\p{Cc}/u.test(text.trim()))
    .map(([name]) => ({
      key: [...key, 'headers', name],
      message: 'A header cannot hold a line break.',
    }));

function apiProblems(api: JsonObject, key: KeyPath, hasAccess: boolean): Problem[] {
  const problems = Object.entries(asObject(api.operations)).flatMap(([name, settings]) =>
    [hints, paging, headerLines].flatMap((rule) =>
      rule(asObject(settings), [...key, 'operations', name]),
    ),
  );
  for (const name of Object.keys(asObject(api.forwardHeaders))) {
    if (!hasAccess || name.toLowerCase() !== 'authorization') continue;
    problems.push({
      key: [...key, 'forwardHeaders', name],
      message:
        "With access on, Authorization holds the caller's token for this server, and must not " +
        "reach an API. Have callers send the API's token in another header.",
    });
  }
  problems.push(...headerLines(api, key));
  if (typeof api.baseUrl === 'string' && /^https?:\/\/[^/?#]*@/i.test(api.baseUrl)) {
    const message = 'Move the user name and password out of the URL, to "credentials".';
    problems.push({ key: [...key, 'baseUrl'], message });
  }
  return problems;
}

function repeatedKeys(entries: unknown[]): Problem[] {
  const keys = entries.map((entry) => asObject(entry).key);
  return keys.flatMap((key, index) =>
    key && keys.indexOf(key) < index
      ? {
          key: ['access', 'apiKeys', index, 'key'],
          message: 'Another entry has the same key. Give each its own.',
        }
      : [],
  );
}

function badOrigins(origins: unknown[]): Problem[] {
  return origins.flatMap((origin, index) =>
    typeof origin === 'string' && !/^[a-z][a-z0-9+.-]*:\/\/[^\s/*]+\/?$/i.test(origin)
      ? {
          key: ['transport', 'allowedOrigins', index],
          message: 'It must be one origin, such as https://app.example.com.',
        }
      : [],
  );
}

function secondIntrospections(providers: unknown[]): Problem[] {
  const asking = providers.flatMap((one, index) => (asObject(one).introspection ? [index] : []));
  return asking.slice(1).map((index) => ({
    key: ['access', 'jwt', index, 'introspection'],
    message:
      "Only one provider may have this. An opaque token does not say whose it is, so one provider would be shown the other's tokens.",
  }));
}
