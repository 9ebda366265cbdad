// Holds each import of src/ to the table of layers, type imports too. Biome refuses cycles.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

/** A folder imports only from the rows below its own. `.` stands for the files of src/ itself. */
const LAYERS = [
  ['cli'],
  ['inspector'],
  ['.'],
  ['server'],
  ['files'],
  ['connector'],
  ['transport'],
  ['handlers'],
  ['code-mode'],
  ['search-mode'],
  ['api-tools'],
  ['mock'],
  ['pipeline', 'paging'],
  ['results'],
  ['registry'],
  ['credentials', 'access'],
  ['oauth'],
  ['upstream'],
  ['request', 'cluster', 'config'],
  ['openapi', 'schema'],
  ['cache'],
  ['base'],
];

const KNOW_NO_MCP = [
  'credentials',
  'oauth',
  'upstream',
  'request',
  'openapi',
  'schema',
  'cache',
  'base',
];

const folderOf = (file: string) => dirname(file).split(sep)[0] ?? '';
const rowOf = (folder: string) => LAYERS.findIndex((row) => row.includes(folder));

function mayImport(file: string, specifier: string): boolean {
  const own = folderOf(file);
  if (specifier.startsWith('@modelcontextprotocol/')) return !KNOW_NO_MCP.includes(own);
  if (!specifier.startsWith('.') || specifier.endsWith('.json')) return true;
  const other = folderOf(relative('.', join(dirname(file), specifier)));
  return other === own || (rowOf(own) >= 0 && rowOf(other) > rowOf(own));
}

for (const file of readdirSync('src', { recursive: true, encoding: 'utf8' })) {
  if (!/\.tsx?$/.test(file)) continue;
  const source = readFileSync(join('src', file), 'utf8');
  for (const [, specifier = ''] of source.matchAll(/(?:\bfrom |\bimport[ (])'([^']+)'/g)) {
    if (mayImport(file, specifier)) continue;
    console.error(`src/${file} may not import ${specifier}. See scripts/check-layers.ts.`);
    process.exitCode = 1;
  }
}
