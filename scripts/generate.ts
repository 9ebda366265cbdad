// Writes what follows from the config's schema. A test fails when these files are out of date.
import { writeFileSync } from 'node:fs';
import schema from '../schemas/config.schema.json' with { type: 'json' };
import { configReference } from './config-reference.js';
import { configTypes } from './config-types.js';

writeFileSync('src/config/config.generated.ts', await configTypes(schema));
writeFileSync('docs/configuration.md', configReference(schema));
