// Bundles the command and the library into dist/. Hundreds of small files start slowly.

import { hash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type BuildOptions, build, type OutputFile } from 'esbuild';
import manifest from '../package.json' with { type: 'json' };
import { bundledPackages } from './bundling/bundled-packages.js';
import { carryFiles } from './bundling/carry-files.js';
import { licenceNotices } from './bundling/notices.js';
import { createPatcher } from './bundling/patcher.js';
import { APART, REPLACEMENTS } from './bundling/patches.js';
import { readQuickJs } from './bundling/quickjs.js';
import { billOfMaterials } from './bundling/sbom.js';

/** jiti finds its own files at run time. cosmiconfig asks for typescript only for what is never loaded through it. */
const EXTERNAL = ['jiti', 'typescript'];

/** Files that are the same stay untouched, so a build does not disturb a server that runs from dist/. */
function update(folder: string, files: ReadonlyMap<string, Uint8Array>): void {
  mkdirSync(folder, { recursive: true });
  for (const [name, bytes] of files) {
    const path = join(folder, name);
    if (!existsSync(path) || !readFileSync(path).equals(bytes)) writeFileSync(path, bytes);
  }
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isFile() && !files.has(entry.name)) rmSync(join(folder, entry.name));
  }
}

/** esbuild leaves regular expressions as they are, and one wide character doubles the memory of a source. */
function asAscii(code: string): Buffer {
  return Buffer.from(
    code.replace(
      /[\u0080-\uffff]/g,
      (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`,
    ),
  );
}

function filesOf(outputs: OutputFile[]) {
  return outputs.map(({ path, text }) => [basename(path), asAscii(text)] as const);
}

/** Of all that the bundles are made from. */
function sourceDigest(): string {
  const sourcesIn = (folder: string) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.ts'))
      .sort()
      .map((name) => join(folder, name));
  const paths = [
    ...sourcesIn('src'),
    ...sourcesIn('scripts/bundling'),
    'scripts/build.ts',
    'schemas/config.schema.json',
    'package.json',
    'package-lock.json',
  ];
  return hash(
    'sha256',
    Buffer.concat(paths.filter(existsSync).map((path) => readFileSync(path))),
  ).slice(0, 16);
}

const patcher = createPatcher(REPLACEMENTS, APART);
const define = { SOURCE_DIGEST: JSON.stringify(sourceDigest()) };
const shared = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  minify: true,
  lineLimit: 200,
  legalComments: 'none',
  external: EXTERNAL,
  define,
  plugins: [patcher.replaceFiles],
  metafile: true,
  write: false,
  logLevel: 'warning',
} satisfies BuildOptions;
const asModules = {
  ...shared,
  format: 'esm',
  define: { ...define, 'import.meta.url': '__url' },
  // Bundled CommonJS code calls `require` for Node's own modules. A user's CommonJS bundle has no `import.meta`.
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';import{pathToFileURL as __toUrl}from'node:url';const __url=import.meta.url??__toUrl(__filename).href,require=__createRequire(__url);",
  },
} satisfies BuildOptions;
/** One function, for `requireCompiled`. What is imported late is still run late. */
const asFunction = {
  ...shared,
  format: 'cjs',
  supported: { 'dynamic-import': false },
  define: { ...define, 'import.meta.url': '__url' },
  banner: {
    js: "(function(module,require,__filename){'use strict';const __url=require('node:url').pathToFileURL(__filename).href;",
  },
  footer: { js: '})' },
} satisfies BuildOptions;

/** A worker is one script that needs no other file, since it is started from its text. */
const workers = await build({
  ...asFunction,
  footer: { js: '})({},require,process.execPath)' },
  entryPoints: {
    'script-worker': 'src/code-mode/sandbox/worker.ts',
    'result-worker': 'src/results/worker/main.ts',
  },
});
const quickJs = readQuickJs();
const carried = new Map([...filesOf(workers.outputFiles), ['quickjs.wasm', quickJs.wasm]]);

const builds = await Promise.all([
  build({
    ...asModules,
    splitting: true,
    entryPoints: { index: 'src/index.ts', bookshop: 'examples/bookshop/serve.ts' },
    plugins: [...shared.plugins, carryFiles(carried)],
  }),
  // The page of `dev`, which only a browser loads.
  build({
    ...shared,
    platform: 'browser',
    target: 'es2023',
    format: 'esm',
    entryPoints: [
      { in: 'src/inspector/page/main.tsx', out: 'page' },
      { in: 'src/inspector/page/style.css', out: 'page' },
    ],
    // A CSS escape is not a script's, so the styles must be ASCII before `asAscii`.
    charset: 'ascii',
  }),
  build({ ...shared, format: 'esm', entryPoints: { launch: 'src/cli/launch.ts' } }),
  build({
    ...asFunction,
    entryPoints: { command: 'src/cli/main.ts' },
    plugins: [...shared.plugins, patcher.keepApart],
  }),
  ...Object.entries(APART).map(([file, imports]) =>
    build({
      ...(file.endsWith('.js') ? asFunction : shared),
      format: 'cjs',
      outdir: undefined,
      outfile: `dist/${file}`,
      stdin: {
        contents: `module.exports = { ${imports.map((one) => `...require('${one}')`)} };`,
        resolveDir: '.',
      },
    }),
  ),
]);
patcher.checkAllApplied();

const packages = bundledPackages(
  [workers, ...builds].map((one) => one.metafile),
  patcher.isReplaced,
);
update(
  'dist',
  new Map([
    ...builds.flatMap((one) => filesOf(one.outputFiles)),
    ...carried,
    ['THIRD-PARTY-NOTICES.txt', Buffer.from(licenceNotices(packages))],
    // Scanners look for the ending .cdx.json.
    ['bom.cdx.json', Buffer.from(billOfMaterials(manifest, packages, quickJs))],
  ]),
);
