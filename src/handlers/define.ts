import type { ArgumentsOf, InputSchema } from './schema-types.js';
import type { Config, ToolConfig, ToolDefinition, ToolHandler } from './types.js';

/** Gives a TypeScript or JavaScript config its types. */
export function defineConfig(config: Config): Config {
  return config;
}

/** A tool whose handler's arguments are typed by its `inputSchema`. */
export function defineTool<const Schema extends InputSchema>(
  tool: ToolDefinition<Schema> & {
    name: string;
    handler: ToolHandler<NoInfer<ArgumentsOf<Schema>>>;
  },
): ToolConfig & { handler: ToolHandler } {
  return tool as unknown as ToolConfig & { handler: ToolHandler };
}
