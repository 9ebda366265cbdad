export { SetupError } from './base/errors.js';
export type {
  ApiConfig,
  Config,
  PromptConfig,
  ResourceConfig,
  ToolConfig,
} from './config/config.generated.js';
export { defineConfig, defineTool } from './handlers/define.js';
export type { ArgumentsOf, JsonSchema, ObjectSchema } from './handlers/schema-types.js';
export type {
  Completion,
  HandlerContext,
  HandlerPackage,
  Progress,
  PromptDefinition,
  PromptHandler,
  PromptMessage,
  ResourceContent,
  ResourceDefinition,
  ResourceHandler,
  ResourceLister,
  SetupContext,
  ToolContext,
  ToolDefinition,
  ToolHandler,
  ToolResult,
  User,
} from './handlers/types.js';
export { OpenAPIServer, type ServerTransport } from './server.js';
