// Parts of a config, as YAML for the author to paste.

import { stringify } from 'yaml';
import { BODY } from '../api-tools/arguments/argument-names.js';
import { declaredFields } from '../api-tools/arguments/curation/curated-shape.js';
import type { ApiTools } from '../api-tools/loading/api-tools.js';
import type { OperationTool } from '../api-tools/operation-tool.js';
import { toolSpecs } from '../api-tools/selection/tool-specs.js';
import { CallError, formatKey } from '../base/errors.js';
import { asObject, isEmpty, isObject, parseKeepingDigits, tryParse } from '../base/json/json.js';
import { literal } from '../base/placeholders.js';
import { REDACTED } from '../base/secrets/secrets.js';
import type { LoggedCall } from './call-log.js';

/** A name that every host takes for an argument. */
const PLAIN_NAME = /^[A-Za-z][\w-]{0,63}$/;
const LONGEST_NAME = 64;

/** A `${` in a value must stay text when the config is loaded. */
function asYaml(value: object): string {
  const escaped = (_key: unknown, one: unknown) => (typeof one === 'string' ? literal(one) : one);
  return stringify(value, escaped, { lineWidth: 0 });
}

export function filterFor(names: readonly string[], versions: readonly ApiTools[]): string {
  const filters = versions.map(({ api }) => {
    const operations = toolSpecs(api, () => {})
      .map(({ name }) => name)
      .filter((name) => names.includes(name));
    const place = versions.length > 1 ? `# Under ${formatKey(api.key)}\n` : '';
    return operations.length > 0 ? place + asYaml({ include: { operations } }) : '';
  });
  return filters.join('');
}

/** The test expects the outcome, the route and the kind of answer, and no value that may change. */
export function testFor({ summary, args, result, exchanges, wasAsked }: LoggedCall): string {
  const given = parseKeepingDigits(args);
  if (!isObject(given))
    throw new CallError('invalid', 'The arguments were too long to be kept whole.');
  const isError = summary.outcome === 'error';
  const sent = exchanges[0]?.request;
  const path = sent && new URL(sent.url).pathname;
  const expect = {
    ...(isError ? { isError } : shapeOf(result?.blocks[0] ?? '')),
    ...(sent &&
      !sent.url.split('?')[0]?.includes(REDACTED) && { request: { method: sent.method, path } }),
  };
  const test = {
    tool: summary.tool,
    args: isEmpty(given) ? undefined : given,
    // A call that was declined has sent nothing, and its test must not either.
    approve: (wasAsked && (!isError || sent !== undefined)) || undefined,
    expect: isEmpty(expect) ? undefined : expect,
  };
  return asYaml({ tests: [test] });
}

function shapeOf(text: string): { jmespath?: string } {
  const value = tryParse(text);
  if (Array.isArray(value)) return { jmespath: "type(@) == 'array'" };
  const key = Object.keys(asObject(value)).find((one) => PLAIN_NAME.test(one));
  return key ? { jmespath: `contains(keys(@), '${key}')` } : {};
}

/** Each argument is spelt out, and a field of the body moves to the top where its name is free. */
export function toolFor(tool: OperationTool): string {
  const { shape, own, body } = tool.signature;
  const fields = declaredFields(shape);
  const entries = [...fields].flatMap(([name, field]): [string, object][] => {
    if (own.some((one) => one.name === name)) return [];
    const inner = name === BODY && body?.hasFields ? [...declaredFields(field).keys()] : [];
    if (inner.length === 0) return [[name, {}]];
    const isFree = (one: string) => PLAIN_NAME.test(one) && !fields.has(one);
    return inner.map((one) => [`${name}.${one}`, isFree(one) ? { name: one } : {}]);
  });
  const entry = {
    name: `my_${tool.name}`.slice(0, LONGEST_NAME),
    description: tool.description(1024).split('\n', 1)[0],
    operation: tool.name,
    arguments: Object.fromEntries(entries),
    otherArguments: false,
  };
  return asYaml({ extraTools: [entry] }).replace(/:\n {8}(name: [\w"-]+)$/gm, ': { $1 }');
}
