// What the build changes in the code that it bundles.

import standalone from 'ajv/dist/standalone/index.js';
import { ajv, POINTERS } from '../../src/config/schema-validators.js';
import type { Replacement } from './patcher.js';

export const REPLACEMENTS: Replacement[] = [
  // The config's validator, precompiled.
  { file: /schema-validators\.ts$/, contents: standalone.default(ajv, POINTERS) },
  // The SDK loads its own copy of ajv for `elicitInput`, which nothing here calls.
  {
    file: /server[\\/]dist[\\/]shimsNode\.mjs$/,
    contents:
      "export { default as process } from 'node:process'; export class DefaultJsonSchemaValidator {}",
  },
  // Only what `upstream/pool.ts` uses. undici's fetch, WebSocket, mocks and caches would be a tenth of the command.
  {
    file: /[\\/]undici[\\/]index\.js$/,
    contents: `
      require('./lib/dispatcher/dispatcher').prototype.connect = require('./lib/api/api-connect');
      exports.Agent = require('./lib/dispatcher/agent');
      exports.EnvHttpProxyAgent = require('./lib/dispatcher/env-http-proxy-agent');
      exports.Pool = require('./lib/dispatcher/pool');
      exports.buildConnector = require('./lib/core/connect');`,
  },
  // proper-lockfile would patch `fs`, and would end the process at a signal while calls are still being
  // drained. It needs only to hear of the exit.
  { file: /[\\/]graceful-fs\.js$/, contents: "module.exports = require('node:fs');" },
  {
    file: /signal-exit[\\/]index\.js$/,
    contents: "module.exports = (listener) => process.on('exit', listener);",
  },
];

/**
 * Every byte of the command's bundle is read at each start, so these packages have files of their own. The `.js` files have what
 * many servers need, most of it after the list, and their compiled code is cached. That saves a very first start about 30 ms.
 * Node itself loads the `.cjs` files, so those may use `import()` and `__dirname`.
 */
export const APART: Record<string, string[]> = {
  'ajv.js': ['ajv/dist/2020.js'],
  'jmespath.js': ['@jmespath-community/jmespath'],
  'undici.js': ['undici'],
  'yaml.js': ['yaml'],
  'client.cjs': ['@modelcontextprotocol/client'],
  'acorn.cjs': ['acorn', 'acorn-walk'],
  'xml.cjs': ['saxes'],
  ...Object.fromEntries(
    [
      'cosmiconfig',
      'fflate',
      'ioredis',
      'jose',
      'js-yaml',
      'json-p3',
      'jsonc-parser',
      'mime-types',
      'modern-tar',
      'rate-limiter-flexible',
      'smol-toml',
      'sucrase',
      'tough-cookie',
    ].map((name) => [`${name}.cjs`, [name]]),
  ),
};
