import type { HttpClient } from '../upstream/http-client.js';
import type { DeferredImports } from './deferred-imports.js';
import type { DefinitionPlace, HandlerEnvironment } from './environment.js';
import type { ToolHandler } from './types.js';

/** What turns a definition into something that the registry holds. */
export interface Registration {
  environment: HandlerEnvironment;
  imports: DeferredImports;
  http: HttpClient;
  /** Throws where there is no such package. */
  handlerOf(packageName: string, where: DefinitionPlace): ToolHandler;
}
