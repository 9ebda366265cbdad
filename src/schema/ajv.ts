import { Ajv2020 } from 'ajv/dist/2020.js';

export function createAjv(useDefaults: boolean): Ajv2020 {
  return new Ajv2020({
    useDefaults,
    allErrors: true,
    verbose: true,
    strict: false,
    logger: false,
    ownProperties: true,
    // Documents name formats freely, and APIs take more than a format allows.
    validateFormats: false,
    // In binary floating point, 19.99 is no multiple of 0.01.
    multipleOfPrecision: 6,
    // Loading the meta-schema would add to the first call. Compiling rejects bad keywords anyway.
    meta: false,
    validateSchema: false,
    inlineRefs: false,
  });
}
