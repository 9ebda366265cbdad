import type { OperationTool } from '../../api-tools/operation-tool.js';
import { asArray, type JsonObject } from '../../base/json.js';
import type { Shape } from '../../schema/shape.js';

/** Documents have GETs that act, and a smoke test must not. */
const ACTING =
  /log-?_?(out|in)|sign-?_?(out|in)|delete|remove|reset|revoke|send|cancel|restart|shutdown|watch|stream/i;

/** A read that is likely to succeed as it is: one that needs the fewest values made up. */
export function firstTest(
  tools: readonly OperationTool[],
): { tool: string; args: JsonObject } | undefined {
  const reads = tools.filter(
    ({ name, operation }) => operation.method === 'GET' && !ACTING.test(name + operation.path),
  );
  const candidates = reads.map((tool) => {
    const { required = [], properties } = tool.signature.shape.parts();
    const args = Object.fromEntries(
      required.map((name) => [name, exampleOf(properties?.get(name))]),
    );
    return { tool: tool.name, args, cost: required.length + (tool.operation.deprecated ? 0.5 : 0) };
  });
  return candidates.sort((a, b) => a.cost - b.cost)[0];
}

function exampleOf(shape: Shape | undefined, isItem = false): unknown {
  const { examples, enum: choices, minimum = 1 } = shape?.keywords ?? {};
  const known = asArray(examples)[0] ?? asArray(choices)[0];
  const [type] = shape?.types ?? [];
  if (type === 'array') return isItem ? [] : [exampleOf(shape?.parts().items, true)];
  if (known !== undefined) return type === 'string' ? String(known) : known;
  if (type === 'integer' || type === 'number') return minimum;
  if (type === 'object') return {};
  return type === 'boolean' ? true : '1';
}
