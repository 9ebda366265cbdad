export { SetupError } from './base/errors.js';
export type { ApiConfig } from './config/config.generated.js';
export type { RequestSigner } from './config/request-signer.js';
export type { Api, ApiFunction } from './handlers/api-types.js';
export { defineConfig, defineTool } from './handlers/define.js';
export type { ArgumentsOf, JsonSchema, ObjectSchema } from './handlers/schema-types.js';
export type {
  Completion,
  Config,
  HandlerContext,
  HandlerPackage,
  Progress,
  PromptConfig,
  PromptDefinition,
  PromptHandler,
  PromptMessage,
  ResourceConfig,
  ResourceContent,
  ResourceDefinition,
  ResourceHandler,
  ResourceLister,
  SetupContext,
  ToolConfig,
  ToolContext,
  ToolDefinition,
  ToolHandler,
  ToolResult,
  User,
} from './handlers/types.js';
export {
  type FetchHandler,
  OpenAPIServer as DynamicMcpServer,
  OpenAPIServer,
  type RequestListener,
  type ServerTransport,
} from './server/server.js';
