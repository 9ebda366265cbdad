import type { ArgumentsOf, InputSchema } from './schema-types.js';
import type { Config, ToolConfig, ToolDefinition, ToolHandler } from './types.js';

/** Gives a TypeScript or JavaScript config its types. */
export function defineConfig(config: Config): Config {
  return config;
}

// A module may import another copy of this package than the one that serves it.
const DEFINED = Symbol.for('openapi-mcp.tool');

/** @internal */
export function isDefinedTool(value: unknown): boolean {
  return Object(value)[DEFINED] === true;
}

/** A tool whose handler's arguments are typed by its `inputSchema`. */
export function defineTool<const Schema extends InputSchema>(
  tool: ToolDefinition<Schema> & {
    name: string;
    handler: ToolHandler<NoInfer<ArgumentsOf<Schema>>>;
  },
): ToolConfig & { handler: ToolHandler } {
  return { ...tool, [DEFINED]: true } as unknown as ToolConfig & { handler: ToolHandler };
}
