import { CallError } from '../base/errors.js';
import { ExactNumber } from '../base/exact-json.js';
import { type JsonObject, mapScalars } from '../base/json.js';
import { once } from '../base/once.js';
import { shapeOf } from '../schema/reader.js';
import { repairArguments } from '../schema/repair.js';
import { compileValidator, type Validator } from '../schema/validate.js';
import type { Tool } from './primitives.js';

export function invalidArguments(tool: string, faults: readonly string[]): CallError {
  const lines = faults.map((fault) => `\n- ${fault}`).join('');
  return new CallError(
    'invalid',
    `Invalid arguments for ${tool}: schema validation failed.${lines}`,
  );
}

/** A copy in which a validator sees each exact number as a number. */
export function withPlainNumbers(args: JsonObject): unknown {
  return mapScalars(args, (value) => (value instanceof ExactNumber ? Number(value.digits) : value));
}

/** `compile` and `prepare` for a tool that has a JSON Schema of its own. Defaults are applied. */
export function preparedBySchema(
  name: string,
  schema: JsonObject,
  { exactNumbers = false } = {},
): Pick<Tool, 'compile' | 'prepare'> {
  const shape = once(() => shapeOf(schema));
  const compile = once((): Promise<Validator> => compileValidator(schema, { useDefaults: true }));
  return {
    compile,
    async prepare(given) {
      const args = repairArguments(given, shape(), { exactNumbers });
      const validate = await compile();
      // The first run writes the defaults. Only exact numbers can make a second one necessary.
      let faults = validate(args);
      if (faults.length > 0 && exactNumbers) faults = validate(withPlainNumbers(args));
      if (faults.length > 0) throw invalidArguments(name, faults);
      return args;
    },
  };
}
