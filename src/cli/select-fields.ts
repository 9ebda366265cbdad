// Follows each `select` through the schema of its answer. JMESPath gives null for a field that is not there, with no error.

import { compile } from '@jmespath-community/jmespath';
import { DerivedTool } from '../api-tools/derived-tool.js';
import { OperationTool } from '../api-tools/operation-tool.js';
import type { Problem } from '../base/errors.js';
import { asArray, asObject } from '../base/json/json.js';
import { didYouMean } from '../base/wording.js';
import { routeOf } from '../openapi/operation.js';
import type { Tool } from '../registry/primitives.js';
import type { Shape } from '../schema/shape.js';
import { ANYTHING, allowsType, objectShape, withAlternatives } from '../schema/shape.js';

export function selectWarnings(tools: readonly Tool[]): Problem[] {
  const told = new Set<string>();
  return tools.flatMap((tool) => {
    if (!(tool instanceof OperationTool) || !tool.settings?.select || !tool.response.schema)
      return [];
    const { select, entries, key } = tool.settings;
    const at = tool instanceof DerivedTool ? tool.key : entries.findLast((one) => one.select)?.key;
    const problems: Problem[] = [];
    follow(
      compile(select),
      tool.api.schemas.responses.read(tool.response.schema),
      (name, advice) => {
        const message = `It names "${name}", which the answer of ${routeOf(tool.operation)} does not have by the document.${advice}`;
        // A tool with `operation` inherits that operation's `select`, and its mistakes.
        if (!told.has(message)) problems.push({ key: [...(at ?? key), 'select'], message });
        told.add(message);
      },
    );
    return problems;
  });
}

type OnMissing = (name: string, advice: string) => void;

/** The shape of what an expression gives. Whatever is not known is ANYTHING, which has every field. */
function follow(expression: unknown, shape: Shape, onMissing: OnMissing): Shape {
  const node = asObject(expression);
  const on = (part: unknown, from = shape) => follow(part, from, onMissing);
  switch (node.type) {
    case 'Field':
      return fieldOf(shape, String(node.name), onMissing);
    case 'Identity':
    case 'Current':
    case 'Slice':
      return shape;
    case 'Subexpression':
    case 'IndexExpression':
    case 'Pipe':
      return on(node.right, on(node.left));
    case 'Index':
      return itemOf(shape);
    case 'Flatten': {
      const item = itemOf(on(node.child));
      return listOf(item.parts().items ?? item);
    }
    case 'Projection':
    case 'FilterProjection': {
      const item = itemOf(on(node.left));
      on(node.condition, item);
      return listOf(on(node.right, item));
    }
    case 'MultiSelectHash': {
      const pairs = asArray(node.children).map(asObject);
      return objectShape({
        properties: new Map(pairs.map(({ name, value }) => [String(name), on(value)])),
      });
    }
    case 'ExpressionReference':
      return ANYTHING;
    case 'ValueProjection':
      on(node.left);
      return ANYTHING;
    default:
      for (const part of [node.left, node.right, node.child, ...asArray(node.children)])
        if (part) on(part);
      return ANYTHING;
  }
}

function listOf(items: Shape): Shape {
  return { types: ['array'], keywords: {}, parts: () => ({ items }) };
}

function oneOf(shapes: readonly Shape[]): Shape {
  return shapes.length > 1
    ? { ...ANYTHING, parts: () => ({ anyOf: shapes }) }
    : (shapes[0] ?? ANYTHING);
}

function itemOf(shape: Shape): Shape {
  return oneOf(withAlternatives(shape).flatMap((one) => one.parts().items ?? []));
}

function fieldOf(shape: Shape, name: string, onMissing: OnMissing): Shape {
  const all = withAlternatives(shape);
  const found = all.flatMap((one) => one.parts().properties?.get(name) ?? []);
  const takesAnyName = (one: Shape) => {
    const { properties, additionalProperties, patternProperties, anyOf, items } = one.parts();
    const isUndescribed = !properties?.size && !anyOf && !items && allowsType(one, 'object');
    return additionalProperties || patternProperties?.size || isUndescribed;
  };
  if (found.length === 0 && !all.some(takesAnyName)) {
    const known = all.flatMap((one) => [...(one.parts().properties?.keys() ?? [])]);
    const advice = ` That is a list: write [].${name}.`;
    onMissing(name, shape.parts().items ? advice : didYouMean(name, known));
  }
  return oneOf(found);
}
