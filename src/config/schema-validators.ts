// The build replaces this module with the code that ajv generates for it, so that starting the
// server neither loads ajv nor compiles a schema. See scripts/build.ts.
import { Ajv2020, type ValidateFunction } from 'ajv/dist/2020.js';
import schema from '../../schemas/config.schema.json' with { type: 'json' };

export const ajv = new Ajv2020({
  allErrors: true,
  strictTypes: false,
  messages: false,
  loopRequired: 1,
  loopEnum: 1,
  inlineRefs: false,
  code: { source: true, esm: true },
}).addSchema(schema, 'config');

export const POINTERS = {
  config: 'config',
  tool: 'config#/$defs/tool',
  resource: 'config#/$defs/resource',
  prompt: 'config#/$defs/prompt',
  handlerPackage: 'config#/$defs/handlerPackage',
};

const compiled = (pointer: string): ValidateFunction => ajv.compile({ $ref: pointer });

export const config = compiled(POINTERS.config);
export const tool = compiled(POINTERS.tool);
export const resource = compiled(POINTERS.resource);
export const prompt = compiled(POINTERS.prompt);
export const handlerPackage = compiled(POINTERS.handlerPackage);
