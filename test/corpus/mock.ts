// Asks the mock for each operation's answer, and holds the JSON ones to the document's own schema.
import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { isJsonType, isStreamType } from '../../src/base/media-type.js';
import { withinTime } from '../../src/base/time-limit.js';
import { declaredAnswer, mockAnswer } from '../../src/mock/answer.js';

const LEAST_SHARE = 0.98;
/** A document's pattern may backtrack for hours. */
const MOST_MS = 2000;
/** Many documents have patterns that are valid only without the Unicode flag. */
function regExp(pattern) {
  try {
    return new RegExp(pattern, 'u');
  } catch {
    return new RegExp(pattern);
  }
}
const OPTIONS = {
  strict: false,
  meta: false,
  validateSchema: false,
  validateFormats: false,
  inlineRefs: false,
  logger: false,
  code: { optimize: false, regExp },
};
const MAPS = /^(properties|patternProperties)$/;
const SCHEMAS = /^(items|prefixItems|additionalProperties|allOf|anyOf|oneOf|not|if|then|else)$/;

export const mockTally = { answers: 0, crashes: 0, judged: 0, fit: 0, unjudged: 0, kinds: {} };

/** Compiles a document's schemas, with only those words respelt that OpenAPI has and JSON Schema lacks. */
function compilerFor({ references, isBefore31 }) {
  const ajv = new (isBefore31 ? Ajv : Ajv2020)(OPTIONS);
  const ids = new Map();
  const queue = [];
  const idOf = (target) => {
    if (!ids.has(target)) queue.push(target) && ids.set(target, `s${ids.size}`);
    return ids.get(target);
  };
  const respelt = (schema) => {
    if (Array.isArray(schema)) return schema.map(respelt);
    if (typeof schema !== 'object' || schema === null) return schema;
    const { id, $id, $schema, $ref, nullable, example, examples, ...copy } = schema;
    const target = $ref && { $ref: idOf(references.find(references.referenceOf(schema)) ?? true) };
    if (target && isBefore31) return target;
    for (const [key, value] of Object.entries(copy)) {
      if (SCHEMAS.test(key)) copy[key] = respelt(value);
      if (MAPS.test(key))
        copy[key] = Object.fromEntries(Object.entries(value).map(([n, one]) => [n, respelt(one)]));
      if (!/^exclusiveM/.test(key) || typeof value !== 'boolean') continue;
      copy[key] = value ? copy[key.slice(9).toLowerCase()] : undefined;
    }
    return { ...copy, ...target, ...(nullable === true && copy.type && { nullable }) };
  };
  return (schema) => {
    const id = idOf(schema);
    for (const next of queue) ajv.addSchema(respelt(next), ids.get(next));
    queue.length = 0;
    return ajv.getSchema(id);
  };
}

/** Gives the crashes. Each request has `1` for its path's variables, and no query, so that lists have items. */
export function tallyMock(tools) {
  const document = tools[0]?.api.document;
  const compile = document && compilerFor(document);
  return tools.flatMap(({ name, operation, response: { accept } }) => {
    const purpose = { kind: 'operation', operation, document, baseUrl: undefined };
    const target = operation.template.replace(/\{[^}]*\}/g, '1');
    try {
      const request = { method: operation.method, origin: '', target, headers: { accept } };
      const { headers, body } = mockAnswer(request, purpose);
      const type = headers['content-type'] ?? '';
      const { schema } = declaredAnswer(purpose, accept).media;
      if (schema && isJsonType(type) && !isStreamType(type))
        judge(JSON.parse(String(body)), () => compile(schema));
      mockTally.answers++;
      return [];
    } catch (error) {
      mockTally.crashes++;
      return `${name}: the mock failed: ${error.message}`;
    }
  });
}

function judge(value, compile) {
  try {
    const validate = compile();
    const kind = withinTime(MOST_MS, () => validate(value))
      ? undefined
      : validate.errors.at(-1).keyword;
    mockTally.judged++;
    if (kind) mockTally.kinds[kind] = (mockTally.kinds[kind] ?? 0) + 1;
    else mockTally.fit++;
  } catch {
    mockTally.unjudged++;
  }
}

export function reportMock() {
  const { answers, crashes, judged, fit, unjudged, kinds } = mockTally;
  const share = judged === 0 ? 1 : fit / judged;
  console.log(
    `mock: ${answers} answers, ${crashes} crashes. ${fit} of ${judged} JSON answers fit (${(100 * share).toFixed(2)}%), and Ajv cannot use the schemas of ${unjudged} more. Misfits: ${JSON.stringify(kinds)}`,
  );
  return share >= LEAST_SHARE;
}
