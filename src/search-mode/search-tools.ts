// The four tools that stand for an API that is too large to list.

import type { ToolAnnotations } from '@modelcontextprotocol/server';
import type { Caller } from '../access/caller.js';
import type { OwnArgument } from '../api-tools/arguments/own-arguments.js';
import {
  PAGES_ARGUMENT,
  SELECT_ARGUMENT,
  WAIT_ARGUMENT,
} from '../api-tools/arguments/own-arguments.js';
import type { LeftOut } from '../api-tools/loading/api-tools.js';
import type { OperationTool } from '../api-tools/operation-tool.js';
import { callingToolFor, SEARCH_TOOLS } from '../api-tools/selection/tool-names.js';
import { CallError } from '../base/errors.js';
import { asObject, asText, type JsonObject } from '../base/json/json.js';
import { isSafeMethod } from '../openapi/operation.js';
import { preparedBySchema } from '../registry/arguments.js';
import {
  type ListedTool,
  type Tool,
  type ToolDeclaration,
  textResult,
} from '../registry/primitives.js';
import { Catalogue } from './catalogue.js';
import { describeOperation } from './describe-operation.js';
import { USUAL_HITS } from './hits.js';
import { briefSignature } from './tool-signature.js';

const MOST_RESULTS = 100;
const ANSWER_LENGTH = 400;
export const READS: ToolAnnotations = { readOnlyHint: true };
export const WRITES: ToolAnnotations = { readOnlyHint: false, destructiveHint: true };

const NAME = { type: 'string', description: "The operation's name." };

const SEARCH_ARGUMENTS = {
  query: { type: 'string', description: 'What you want to do, in plain words.' },
  limit: { type: 'integer', minimum: 1, default: USUAL_HITS },
  tag: { type: 'string', description: 'Only operations with this tag.' },
};

const DESCRIBE_ARGUMENTS = {
  name: NAME,
  pointer: { type: 'string', description: 'Opens a part that was folded.' },
};

const CALL_ARGUMENTS = {
  name: NAME,
  arguments: {
    type: 'object',
    description: 'As its signature or inputSchema says.',
    additionalProperties: true,
  },
};

/** What a mode adds to an operation's description. */
type Addition = (tool: OperationTool, caller: Caller) => object;

/** `search_operations` and `describe_operation`. */
export function findingTools(catalogue: Catalogue, addition?: Addition): Tool[] {
  const search: Tool = {
    warm: () => catalogue.warm(),
    ...declareTool(
      SEARCH_TOOLS.search,
      READS,
      SEARCH_ARGUMENTS,
      (caller) =>
        `Find API operations. The first three have a signature: if it shows what you need, call at once. With no query, lists the tags. ${catalogue.coverage(caller)}`,
    ),
    async run({ query, tag, limit }, { context }) {
      const most = Math.min(Number(limit), MOST_RESULTS);
      return textResult(
        JSON.stringify(
          await catalogue.search(asText(query) ?? '', asText(tag), most, context.caller),
        ),
      );
    },
  };
  const describe: Tool = {
    ...declareTool(
      SEARCH_TOOLS.describe,
      READS,
      DESCRIBE_ARGUMENTS,
      () =>
        'Explain an operation in full. Only needed if it has no signature, or that leaves out (…) or does not explain what you need.',
    ),
    async run({ name, pointer }, { context }) {
      const tool = catalogue.find(String(name), context.caller);
      const added = pointer ? {} : addition?.(tool, context.caller);
      return textResult(JSON.stringify({ ...describeOperation(tool, asText(pointer)), ...added }));
    },
  };
  return [search, describe];
}

export function searchTools(
  operations: readonly OperationTool[],
  leftOut: LeftOut,
  addition?: Addition,
): Tool[] {
  const catalogue = new Catalogue(operations, leftOut);
  const writes = (tool: OperationTool) => !tool.isRead;
  const read = forwarder(
    SEARCH_TOOLS.read,
    READS,
    'Call an operation that only reads (GET).',
    catalogue,
    [SELECT_ARGUMENT, PAGES_ARGUMENT],
  );
  const write: Tool = {
    ...forwarder(
      SEARCH_TOOLS.write,
      WRITES,
      'Call an operation that changes things (POST, PUT, PATCH, DELETE).',
      catalogue,
      [SELECT_ARGUMENT, WAIT_ARGUMENT],
    ),
    isListed: (caller) => catalogue.usableBy(caller).some(writes),
  };
  return [...findingTools(catalogue, addition), read, ...(operations.some(writes) ? [write] : [])];
}

export function declareTool(
  name: string,
  annotations: ToolAnnotations,
  properties: JsonObject,
  descriptionFor: (caller: Caller) => string,
): ToolDeclaration {
  const needed = ['name', 'code'].filter((key) => key in properties);
  const required = needed.length > 0 ? { required: needed } : {};
  const inputSchema = { type: 'object', properties, ...required, additionalProperties: false };
  return {
    name,
    annotations,
    describe: (caller) =>
      ({ name, description: descriptionFor(caller), inputSchema, annotations }) as ListedTool,
    ...preparedBySchema(name, inputSchema, { numbers: 'unchecked' }),
  };
}

/** The pipeline goes on with the operation itself, so its roles, approval and settings bind. */
function forwarder(
  name: string,
  annotations: ToolAnnotations,
  description: string,
  catalogue: Catalogue,
  own: readonly OwnArgument[],
): Tool {
  const properties = {
    ...CALL_ARGUMENTS,
    ...Object.fromEntries(own.map((one) => [one.name, one.schema])),
  };
  return {
    ...declareTool(name, annotations, properties, () => description),
    delegates: true,
    forward(args, caller) {
      const tool = catalogue.find(String(args.name), caller);
      const { method } = tool.operation;
      const right = callingToolFor(tool);
      // A POST that the config marks as a read is still a POST.
      if (right !== name && (isSafeMethod(method) || !tool.isRead)) {
        throw new CallError(
          'invalid',
          `${tool.name} is a ${isSafeMethod(method) && !tool.isRead ? 'write' : method}. Call it with ${right}.`,
        );
      }
      // Hosts fill in a `_pages` of 1, which asks for nothing. More is passed on, and refused where it cannot be done.
      const given = own.filter(
        (one) =>
          args[one.name] &&
          (args[one.name] !== 1 || one !== PAGES_ARGUMENT || tool.signature.own.includes(one)),
      );
      return {
        tool,
        signature: () => briefSignature(tool, ANSWER_LENGTH),
        args: {
          ...asObject(args.arguments),
          ...Object.fromEntries(given.map((one) => [one.name, args[one.name]])),
        },
      };
    },
  };
}
