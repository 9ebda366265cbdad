import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import formats from 'ajv-formats';
import { ROOT } from './command.js';

/** What the published schemas of HAR 1.2 find wrong with a file. */
export function harFaults(text) {
  const folder = join(ROOT, 'node_modules/har-schema/lib');
  const schemas = readdirSync(folder)
    .filter((name) => name.endsWith('.json'))
    .map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
  const ajv = formats(
    new Ajv({ schemas, strict: false, validateSchema: false, unicodeRegExp: false }),
  );
  ajv.validate('har.json', JSON.parse(text));
  return ajv.errors ?? [];
}
