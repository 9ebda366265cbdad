import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { zipSync } from 'fflate';
import { mapProblems } from '../base/errors.js';
import { writeUserFile } from '../base/files.js';
import { asObject, mapScalars } from '../base/json/json.js';
import { packageFile } from '../base/package-files.js';
import { type Placeholder, parsePlaceholders } from '../base/placeholders.js';
import { formatBytes } from '../base/wording.js';
import { secretsOf } from '../config/config-secrets.js';
import { expandVariables } from '../config/expand.js';
import type { Config } from '../handlers/types.js';
import type { Flags } from './flags.js';
import { configPathOf, readConfig } from './open-server.js';
import {
  contentsOf,
  literalSecrets,
  PRIVATE_FILE,
  refusePrivate,
} from './setup/bundle-contents.js';
import { iconOf } from './setup/bundle-icon.js';
import { ENTRY_POINT, entryPointFor, manifestOf, variablesOf } from './setup/manifest.js';
import { npmName, npmTarball } from './setup/npm-tarball.js';
import { fallbackName } from './setup/server-name.js';
import { EXIT, print, printWarning } from './terminal.js';

/** Where the project's own files go, so that its node_modules do not meet the server's. */
const PROJECT = 'project';

export async function bundle(flags: Flags & { out?: string; npm?: boolean }): Promise<number> {
  const configPath = (await configPathOf(flags)) as string;
  let written: unknown;
  // The variables need not be set here: whoever installs the bundle is asked for them.
  const loaded = await readConfig(configPath, (value) => {
    written = value;
    return { value: { bundle: asObject(value).bundle }, overrides: [] };
  });
  const config = { ...(withFallbacks(written) as Config), bundle: loaded.config.bundle };
  const gather = async () => ({
    contents: await contentsOf(configPath, config, printWarning),
    picture: iconOf(config.bundle?.icon, loaded.directory),
  });
  const { contents, picture } = await gather().catch((error: unknown) => {
    throw mapProblems(error, loaded.locate);
  });
  refusePrivate(
    contents,
    literalSecrets(written),
    secretsOf({}, [...loaded.secrets, ...expandVariables(written).secrets]),
  );

  const own = [...contents.code, ...contents.data];
  const root = commonFolder([
    ...own,
    ...contents.packages.map((folder) => folder.replace(/(?<=node_modules).*/, '')),
  ]);
  const placeOf = (path: string) => `${PROJECT}/${relative(root, path).replaceAll(sep, '/')}`;
  const name = config.name || fallbackName(configPath);
  const modules = contents.code.map((path) => readFileSync(path, 'utf8'));
  const variables = variablesOf(written, modules);
  for (const setting of Object.keys(config.bundle?.settings ?? {})) {
    if (variables.some((one) => one.name === setting)) continue;
    const key = ['bundle', 'settings', setting];
    printWarning(loaded.locate({ key, message: 'The bundle asks for no such variable.' }));
  }
  const files: Record<string, Uint8Array> = {
    [ENTRY_POINT]: Buffer.from(entryPointFor(placeOf(configPath))),
    ...Object.fromEntries(own.map((path) => [placeOf(path), readFileSync(path)])),
    ...Object.fromEntries(contents.packages.flatMap((folder) => filesIn(folder, placeOf(folder)))),
    ...Object.fromEntries(serverFiles()),
  };
  if (Object.keys(files).some((path) => path.endsWith('.node'))) {
    printWarning({
      message: 'A package has native code, so the bundle may run only on this kind of machine.',
    });
  }

  const manifest = manifestOf(name, config, variables, picture.icon);
  const stem = (flags.npm ? npmName(name).replace('@', '') : name).replace(/[^\w.-]+/g, '-');
  const out = resolve(flags.out ?? `${stem}.${flags.npm ? 'tgz' : 'mcpb'}`);
  const archive = flags.npm
    ? await npmTarball(npmName(name), manifest, files)
    : zipSync({
        'manifest.json': Buffer.from(`${JSON.stringify(manifest, undefined, 2)}\n`),
        ...picture.files,
        ...files,
      });
  writeUserFile(out, archive);
  const next = flags.npm
    ? `Run it with "npx ./${basename(out)}" in its folder, or give it to "npm publish".`
    : 'Open it to install it in Claude Desktop.';
  print(`Wrote ${out} (${formatBytes(archive.length)}). ${next}`);
  const names = variables.map((one) => one.name).join(', ');
  if (names) print(`It ${flags.npm ? 'reads the variables' : 'asks for'}: ${names}.`);
  return EXIT.fine;
}

/** A path that comes from a variable is its user's to give. Only a fallback is the project's own. */
function withFallbacks(written: unknown): unknown {
  const fill = (piece: string | Placeholder) =>
    typeof piece === 'string' ? piece : piece.fallback;
  return mapScalars(written, (value) => {
    const pieces = typeof value === 'string' ? parsePlaceholders(value).map(fill) : undefined;
    return pieces ? (pieces.includes(undefined) ? '' : pieces.join('')) : value;
  });
}

function serverFiles(): [string, Buffer][] {
  const jiti = dirname(createRequire(import.meta.url).resolve('jiti/package.json'));
  return [
    ['node_modules/openapi-mcp/package.json', readFileSync(packageFile('package.json'))],
    ...['bin', 'dist'].flatMap((folder) =>
      filesIn(packageFile(folder), `node_modules/openapi-mcp/${folder}`),
    ),
    ...filesIn(jiti, 'node_modules/jiti'),
  ];
}

/** The packages inside a package are packed only where something needs them. */
function filesIn(folder: string, place: string): [string, Buffer][] {
  return readdirSync(folder).flatMap((name): [string, Buffer][] => {
    const path = join(folder, name);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats || name === 'node_modules' || name === '.git' || PRIVATE_FILE.test(name)) return [];
    if (stats.isDirectory()) return filesIn(path, `${place}/${name}`);
    const bytes = readFileSync(path);
    return name.endsWith('.pem') && bytes.includes('PRIVATE KEY')
      ? []
      : [[`${place}/${name}`, bytes]];
  });
}

function commonFolder(paths: readonly string[]): string {
  const isOutside = (folder: string) => (path: string) =>
    relative(folder, path).split(sep)[0] === '..' || isAbsolute(relative(folder, path));
  let folder = dirname(paths[0] ?? '');
  while (paths.some(isOutside(folder)) && dirname(folder) !== folder) folder = dirname(folder);
  return folder;
}
