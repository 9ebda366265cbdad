// What every generated tool must be like, as docs/operations.md promises.
import { Ajv2020 } from 'ajv/dist/2020.js';
import { hostLimitFaults, subschemasOf } from '../../src/cli/smoke/host-limits.js';

const LARGEST_SCHEMA = 20_000;
const metaValidator = new Ajv2020({ strict: false });

export function ruleFaults(listing) {
  const { inputSchema } = listing;
  const faults = hostLimitFaults([listing]);
  if (!metaValidator.validateSchema(inputSchema)) {
    faults.push(`not valid 2020-12: ${metaValidator.errorsText()}`);
  }
  for (const [pointer, schema] of subschemasOf(inputSchema)) {
    const banned = Object.keys(schema).find((key) =>
      /^(nullable|readOnly|\$schema|\$id|oneOf|allOf|x-.*)$/.test(key),
    );
    if (banned) faults.push(`${pointer} has ${banned}`);
    if (schema.$ref && !inputSchema.$defs?.[schema.$ref.replace('#/$defs/', '')]) {
      faults.push(`${pointer} refers to nothing`);
    }
  }
  const size = JSON.stringify(inputSchema).length;
  // No argument is ever dropped, so hundreds of them may need more room.
  if (size > Math.max(LARGEST_SCHEMA, 70 * Object.keys(inputSchema.properties).length)) {
    faults.push(`the schema has ${size} characters`);
  }
  if (!listing.description) faults.push('no description');
  return faults;
}
