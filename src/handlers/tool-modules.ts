import { SetupError } from '../base/errors.js';
import { asObject } from '../base/json/json.js';
import { checked } from '../config/check.js';
import type { ModuleLoader } from '../config/import-module.js';
import { isDefinedTool } from './define.js';
import type { DefinitionPlace } from './environment.js';
import type { ToolConfig } from './types.js';

export interface PlacedTool {
  definition: ToolConfig;
  where: DefinitionPlace;
}

/** The tools among a module's exports, alone or in lists. Its other exports are its own business. */
export async function toolsOfModule(
  reference: string,
  { key }: DefinitionPlace,
  modules: ModuleLoader,
): Promise<PlacedTool[]> {
  const { values, path } = await modules.importAll(reference, key);
  const tools = [...new Set(values.flat().filter(isDefinedTool))];
  if (tools.length === 0) {
    const message = `${path} exports no tool. Make each with defineTool, and export it.`;
    throw new SetupError({ key, message });
  }
  return tools.map((tool) => {
    const where = { key: [String(asObject(tool).name)], place: path };
    return { definition: checked<ToolConfig>('tool', tool, where), where };
  });
}
