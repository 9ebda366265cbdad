import type { HttpClient } from '../upstream/http-client.js';
import type { HandlerEnvironment, Site } from './environment.js';
import type { Linker } from './linker.js';
import type { ToolHandler } from './types.js';

/** What turns a definition into something that the registry holds. */
export interface Workshop {
  environment: HandlerEnvironment;
  linker: Linker;
  http: HttpClient;
  /** Throws where there is no such package. */
  handlerOf(packageName: string, site: Site): ToolHandler;
}
