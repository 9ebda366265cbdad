import type { OperationTool } from '../api-tools/operation-tool.js';
import { callingToolFor } from '../api-tools/selection/tool-names.js';
import { CallError } from '../base/errors.js';
import { pointerSteps } from '../base/json/pointer.js';
import { didYouMean, shorten } from '../base/wording.js';
import { outlineOf } from '../schema/outline.js';
import { renderSchema, SCHEMA_BYTES } from '../schema/render.js';
import { type Shape, withAlternatives } from '../schema/shape.js';

const FIRST_LOOK_BYTES = 7000;
const OUTLINE_LENGTH = 1500;
const LONGEST_DESCRIPTION = 2000;
const MOST_FOLDED = 25;
const ANSWER = '/answer';

/** What `describe_operation` gives: the whole in brief, or with a pointer one part at length. */
export function describeOperation(tool: OperationTool, written: string | undefined): object {
  const { name, operation, settings } = tool;

  const pointer = written?.replace(/^#?\/?(inputSchema\b\/?)?/, '/').replace(/\/$/, '');
  if (pointer === ANSWER || pointer?.startsWith(`${ANSWER}/`)) {
    const part = walk(answerOf(tool), pointerSteps(pointer).slice(1), pointer);
    return { name, pointer, answer: outlineOf(part, 4 * OUTLINE_LENGTH) };
  }
  const { shape } = tool.signature;
  const firstLook = () => renderSchema(shape, FIRST_LOOK_BYTES);
  if (pointer) {
    const steps = pointerSteps(pointer);
    const defined = steps[0] === '$defs' ? firstLook().definitions.get(steps[1] ?? '') : undefined;
    const part = defined ? walk(defined, steps.slice(2), pointer) : walk(shape, steps, pointer);
    const { schema, folded } = renderSchema(part, SCHEMA_BYTES);
    return { name, pointer, inputSchema: schema, ...foldedParts(folded, pointer) };
  }
  const first = firstLook();
  const outline = tool.response.schema ? outlineOf(answerOf(tool), OUTLINE_LENGTH) : undefined;
  return {
    name,
    method: operation.method,
    path: operation.path,
    callWith: callingToolFor(tool),
    description: tool.description(LONGEST_DESCRIPTION),
    inputSchema: first.schema,
    ...foldedParts(first.folded, ''),
    answer: outline && settings?.select ? `What ${settings.select} picks from ${outline}` : outline,
    ...(outline?.includes('…') && { moreOfAnswer: `pointer "${ANSWER}/<field>"` }),
  };
}

function answerOf({ api, response }: OperationTool): Shape {
  return api.schemas.responses.read(response.schema);
}

function foldedParts(folded: readonly string[], base: string): object {
  if (folded.length === 0) return {};
  const listed = folded.slice(0, MOST_FOLDED).map((pointer) => base + pointer);
  const rest = folded.length - listed.length;
  return {
    folded: listed,
    ...(rest > 0 && { moreFolded: `${rest} more: any pointer into inputSchema opens` }),
  };
}

/** Follows a JSON Schema pointer. Bare field names, as in `/body/address`, work too. */
function walk(root: Shape, steps: readonly string[], pointer: string): Shape {
  let shape = root;
  for (let index = 0; index < steps.length; index++) {
    const [step = '', next = ''] = steps.slice(index);
    const member = memberOf(shape, step, next);
    if (member) index++;
    const fields = fieldsOf(shape);
    const inner = member ?? innerOf(shape, step) ?? fields.get(step);
    if (!inner) {
      const wanted = step === 'properties' ? next : step;
      const advice =
        didYouMean(wanted, fields.keys()) ||
        ` Its fields: ${shorten([...fields.keys()].join(', '), 500) || 'none'}.`;
      throw new CallError(
        'invalid',
        `The pointer ${shorten(pointer, 200)} leads nowhere at "${shorten(wanted, 100)}".${advice}`,
      );
    }
    shape = inner;
  }
  return shape;
}

function memberOf(shape: Shape, keyword: string, key: string): Shape | undefined {
  const parts = shape.parts();
  if (keyword === 'properties' || keyword === 'patternProperties') return parts[keyword]?.get(key);
  return keyword === 'anyOf' || keyword === 'prefixItems'
    ? parts[keyword]?.[Number(key)]
    : undefined;
}

function innerOf(shape: Shape, keyword: string): Shape | undefined {
  const holdsOne = keyword === 'items' || keyword === 'additionalProperties';
  return (holdsOne && shape.parts()[keyword]) || undefined;
}

/** Of the shape, its alternatives, and their items. */
function fieldsOf(shape: Shape): Map<string, Shape> {
  const members = withAlternatives(shape);
  const items = members.flatMap((member) => member.parts().items ?? []).flatMap(withAlternatives);
  return new Map(
    [...items, ...members].flatMap((member) => [...(member.parts().properties ?? [])]),
  );
}
