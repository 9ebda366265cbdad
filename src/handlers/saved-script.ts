import { resolve } from 'node:path';
import { SetupError } from '../base/errors.js';
import { decodeFile, readUserFile } from '../base/files.js';
import type { JsonObject } from '../base/json/json.js';
import type { Call } from '../registry/call.js';
import type { CallToolResult } from '../registry/primitives.js';
import { type DefinitionPlace, type HandlerEnvironment, within } from './environment.js';
import type { ToolConfig } from './types.js';

/** A tool's `script` or `scriptFile`, which runs in the sandbox of code mode. */
export class SavedScript {
  readonly path: string | undefined;
  #code: Promise<string> | undefined;

  constructor(
    private readonly definition: ToolConfig,
    private readonly where: DefinitionPlace,
    private readonly environment: HandlerEnvironment,
  ) {
    const { scriptFile } = definition;
    this.path = scriptFile && resolve(environment.directory, scriptFile);
  }

  code(): Promise<string> {
    this.#code ??= this.#read();
    return this.#code;
  }

  readonly run = async (args: JsonObject, call: Call): Promise<CallToolResult> => {
    const isReadOnly = this.definition.annotations?.readOnlyHint ?? false;
    const runner = await this.environment.scripts.runner();
    return runner.run({ code: await this.code(), isReadOnly, args }, call);
  };

  async #read(): Promise<string> {
    const { path, definition, environment } = this;
    const where = within(this.where, path ? 'scriptFile' : 'script');
    const code = path
      ? decodeFile(readUserFile(path, where.key), path, environment.warn)
      : String(definition.script);
    const message = await (await environment.scripts.runner()).syntaxErrorIn(code);
    if (message) throw new SetupError({ ...(path ? { place: path } : where), message });
    return code;
  }
}
