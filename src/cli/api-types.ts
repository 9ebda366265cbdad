// The declaration file that gives `context.api` its tools.

import type { Caller } from '../access/caller.js';
import { redactRuleOf } from '../api-tools/call/answer-rules.js';
import { OperationTool } from '../api-tools/operation-tool.js';
import { cached } from '../base/once.js';
import { REDACTED } from '../base/secrets/secrets.js';
import type { Tool } from '../registry/primitives.js';
import {
  Declarations,
  type Dialect,
  docComment,
  indent,
  keyOf,
  unionOf,
} from '../schema/declarations.js';
import { shapeOf } from '../schema/reader.js';
import { answerTypes } from '../search-mode/answer-type.js';
import type { RedactRule } from '../upstream/redact.js';
import { lastNameMatcher, pathMatcher } from '../upstream/redact.js';

const MARKER = JSON.stringify(REDACTED);
const FILE = `{ filename?: string; contentType?: string; mimeType?: string; text?: string; base64?: string; path?: string }`;

export function apiDeclarations(tools: readonly Tool[], caller: Caller): string {
  const declarations = new Declarations();
  const apis = new Set(tools.flatMap((tool) => (tool instanceof OperationTool ? tool.api : [])));
  const input: Dialect = {
    suffix: 'Input',
    replace({ parts, keywords }) {
      for (const { schemas } of apis) {
        if (parts === schemas.file.parts) return 'FileArgument';
        if (keywords === schemas.base64.keywords) return 'string | FileArgument';
      }
      return undefined;
    },
  };
  const outputs = new Map<string, Dialect>();
  const output = (rule: RedactRule) => cached(outputs, String(rule), () => outputDialect(rule));

  function answerOf(tool: Tool): string {
    if (!(tool instanceof OperationTool)) {
      const { outputSchema } = tool.describe(caller);
      return outputSchema ? declarations.typeOf(shapeOf(outputSchema), output([])) : 'unknown';
    }
    if (tool.settings?.select) return 'unknown';
    const rule = redactRuleOf(tool);
    const types = answerTypes(tool, (shape) => declarations.typeOf(shape, output(rule)));
    const statuses = Object.keys(tool.api.document.references.objectAt(tool.operation.responses));
    const successes = statuses.filter((status) => status.startsWith('2'));
    if (String(successes) === '204' || tool.operation.method === 'HEAD') return 'null';
    return unionOf(successes.includes('204') ? [...types, 'null'] : types);
  }

  const members = tools.map((tool) => {
    const isOperation = tool instanceof OperationTool;
    const shape = isOperation ? tool.signature.shape : shapeOf(tool.describe(caller).inputSchema);
    const about = isOperation ? tool.description(200) : tool.describe(caller).description;
    const args = declarations.typeOf(shape, input);
    return `${docComment(about)}${keyOf(tool.name)}: ApiFunction<${args}, ${answerOf(tool)}>;`;
  });
  return [
    '// Written by `openapi-mcp types`. Run that again after a change to the config or its documents.',
    `import type { ApiFunction } from 'openapi-mcp';`,
    `declare module 'openapi-mcp' {\n  interface Api {\n${indent(indent(members.join('\n')))}\n  }\n}`,
    `export type FileArgument = Uint8Array | ${FILE};`,
    `${declarations.statements().join('\n\n')}\n`,
  ].join('\n\n');
}

/** A type may stand at any path, so a field that only a path names, and a map's value, may or may not be redacted. */
function outputDialect(rule: RedactRule): Dialect {
  const [isHidden, mayBeHidden] = [pathMatcher(rule), lastNameMatcher(rule)];
  return {
    suffix: 'Output',
    field(name, type) {
      if (name !== undefined && isHidden(name)) return MARKER;
      const isUncertain = name === undefined ? rule.length > 0 : mayBeHidden(name);
      return isUncertain ? unionOf([type, MARKER]) : type;
    },
  };
}
