// How a tool is called and what it answers, as TypeScript.

import type { Caller } from '../access/caller.js';
import { BODY, SELECT } from '../api-tools/arguments/argument-names.js';
import { OperationTool } from '../api-tools/operation-tool.js';
import type { Tool } from '../registry/primitives.js';
import { shapeOf } from '../schema/reader.js';
import { objectShape, type Shape } from '../schema/shape.js';
import { isIdentifier, typeOf } from '../schema/typescript.js';
import { answerType } from './answer-type.js';

const ARGUMENTS_LENGTH = 2500;
const ANSWER_LENGTH = 1500;

/** How a script calls a tool. */
export function toolSignature(tool: Tool, caller: Caller, withAnswer: boolean): string {
  const isOperation = tool instanceof OperationTool;
  const args = isOperation ? tool.signature.shape : shapeOf(tool.describe(caller).inputSchema);
  const name = isIdentifier(tool.name) ? `.${tool.name}` : `['${tool.name}']`;
  const start = `api${name}(${parameterOf(args, ARGUMENTS_LENGTH)})`;
  if (!withAnswer) return start;
  return `${start}: Promise<${isOperation ? answerType(tool, ANSWER_LENGTH) : 'any'}>`;
}

/** With no name, and without the `_select` that every operation takes. */
export function briefSignature(
  tool: OperationTool,
  answerLength: number,
  argumentsLength = ARGUMENTS_LENGTH,
): string {
  const parts = tool.signature.shape.parts();
  const properties = new Map(parts.properties);
  properties.delete(SELECT);
  const args = objectShape({ ...parts, properties });
  const parameter = properties.size > 0 ? parameterOf(args, argumentsLength) : '';
  return `(${parameter}) => ${answerType(tool, answerLength)}`;
}

function parameterOf(args: Shape, length: number): string {
  return `args${args.parts().required?.length ? '' : '?'}: ${typeOf(args, length, { body: BODY })}`;
}
