// Bundles the command and the library into dist/. Hundreds of small files start slowly.

import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import standalone from 'ajv/dist/standalone/index.js';
import { build, type Metafile, type Plugin } from 'esbuild';
import { ajv, POINTERS } from '../src/config/schema-validators.js';

/** Loaded late and rarely, or unfit for bundling. */
const EXTERNAL = [
  '@modelcontextprotocol/client',
  '@modelcontextprotocol/server-legacy',
  'ioredis',
  'jiti',
  'jose',
  'jsonc-parser',
  'typescript',
];

const precompiledValidators: Plugin = {
  name: 'precompiled-validators',
  setup({ onLoad }) {
    onLoad({ filter: /schema-validators\.ts$/ }, () => ({
      contents: standalone.default(ajv, POINTERS),
    }));
  },
};

/** The SDK loads its own copy of ajv for `elicitInput`, which nothing here calls. */
const withoutSdkValidator: Plugin = {
  name: 'without-sdk-validator',
  setup({ onLoad }) {
    onLoad({ filter: /server[\\/]dist[\\/]shimsNode\.mjs$/ }, () => ({
      contents:
        "export { default as process } from 'node:process'; export class DefaultJsonSchemaValidator {}",
    }));
  },
};

/**
 * proper-lockfile would patch `fs`, and would end the process at a signal while calls are still being
 * drained. It needs only to hear of the exit.
 */
const plainLockfile: Plugin = {
  name: 'plain-lockfile',
  setup({ onLoad }) {
    onLoad({ filter: /[\\/]graceful-fs\.js$/ }, () => ({
      contents: "module.exports = require('node:fs');",
    }));
    onLoad({ filter: /signal-exit[\\/]index\.js$/ }, () => ({
      contents: "module.exports = (listener) => process.on('exit', listener);",
    }));
  },
};

function licenceNotices({ inputs }: Metafile): string {
  const folders = Object.keys(inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
  });
  return notices.join(`\n${'-'.repeat(80)}\n`);
}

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

const { metafile, outputFiles } = await build({
  entryPoints: {
    index: 'src/index.ts',
    cli: 'src/cli/main.ts',
    'script-worker': 'src/code-mode/sandbox/worker.ts',
    bookshop: 'examples/bookshop/serve.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  legalComments: 'none',
  external: EXTERNAL,
  // Bundled CommonJS code calls `require` for Node's own modules.
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
  plugins: [precompiledValidators, withoutSdkValidator, plainLockfile],
  metafile: true,
  write: false,
  logLevel: 'warning',
});
update(
  'dist',
  new Map([
    ...outputFiles.map(({ path, contents }) => [basename(path), contents] as const),
    [
      'quickjs.wasm',
      readFileSync('node_modules/@jitl/quickjs-wasmfile-release-sync/dist/emscripten-module.wasm'),
    ],
    ['THIRD-PARTY-NOTICES.txt', Buffer.from(licenceNotices(metafile))],
  ]),
);
