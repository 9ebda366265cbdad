// Leaves in dist/types only what index.d.ts leads to. The few MCP types among that are written out from the
// SDK's own schemas, since to install the SDK and zod for their types alone would treble the package.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { specTypeSchemas } from '@modelcontextprotocol/server';
import { compile } from 'json-schema-to-typescript';

const FOLDER = 'dist/types';
const FROM_SDK = /import type \{([^}]*)\} from '@modelcontextprotocol\/server'/g;

const reached = new Set([`${FOLDER}/index.d.ts`]);
const names = new Set<string>();
for (const path of reached) {
  const text = readFileSync(path, 'utf8');
  for (const [, target = ''] of text.matchAll(/(?:from |import\()['"](\.[^'"]+)\.js['"]/g)) {
    reached.add(posix.join(posix.dirname(path), `${target}.d.ts`));
  }
  const own = text.replace(FROM_SDK, (_all, list: string) => {
    for (const name of list.split(',')) names.add(name.trim());
    return `import type {${list}} from './${posix.relative(posix.dirname(path), `${FOLDER}/mcp.js`)}'`;
  });
  writeFileSync(path, own);
}
const kept = new Map([...reached].map((path) => [path, readFileSync(path, 'utf8')]));

const declarations = await Promise.all(
  [...names].map(async (name) => {
    const schema = Reflect.get(specTypeSchemas, name)['~standard'].jsonSchema.output({
      target: 'draft-07',
    });
    const types = await compile(schema, name, {
      bannerComment: '',
      additionalProperties: false,
      ignoreMinAndMaxItems: true,
      format: false,
    });
    return `declare namespace ${name}Types {\n${types}}\nexport type ${name} = ${name}Types.${name};\n`;
  }),
);
kept.set(`${FOLDER}/mcp.d.ts`, declarations.join(''));

rmSync(FOLDER, { recursive: true });
for (const [path, text] of kept) {
  mkdirSync(posix.dirname(path), { recursive: true });
  writeFileSync(path, text);
}
