// The manifest of an MCP bundle, version 0.3, and the program that it starts.

import type { KeyPath } from '../../base/errors.js';
import { isObject, type JsonObject } from '../../base/json/json.js';
import { parsePlaceholders } from '../../base/placeholders.js';
import { namesSecret } from '../../base/secrets/secret-signs.js';
import { VERSION } from '../../base/version.js';
import { oneLine, shorten } from '../../base/wording.js';
import type { Config } from '../../handlers/types.js';
import { isLeftToSystem } from './system-variables.js';

export interface Variable {
  name: string;
  isRequired: boolean;
  isSecret: boolean;
}

export const ENTRY_POINT = 'server.mjs';

/** The variables of a config as it is written, and those that its code reads. */
export function variablesOf(written: unknown, code: readonly string[]): Variable[] {
  const found = new Map<string, Variable>();
  const add = (name: string, isRequired: boolean, isInSecret: boolean) => {
    const earlier = found.get(name);
    found.set(name, {
      name,
      isRequired: isRequired || Boolean(earlier?.isRequired),
      isSecret: isInSecret || namesSecret(name) || Boolean(earlier?.isSecret),
    });
  };
  const visit = (value: unknown, key: KeyPath) => {
    if (
      key[0] === 'tests' ||
      key[0] === 'bundle' ||
      /^(template|text|script)$/.test(String(key[2])) ||
      (isObject(value) && key.at(-1) === 'spec')
    )
      return;
    if (Array.isArray(value) || isObject(value))
      for (const [name, item] of Object.entries(value)) visit(item, [...key, name]);
    for (const piece of typeof value === 'string' ? parsePlaceholders(value) : []) {
      // In a handler's own config a placeholder may be an argument, and a variable is written in capitals.
      if (
        typeof piece === 'string' ||
        (key[0] === 'extraTools' && key[2] === 'handler' && !/^[A-Z][A-Z\d_]*$/.test(piece.name))
      )
        continue;
      const name = String(key.at(-1));
      add(
        piece.name,
        piece.fallback === undefined,
        key.at(-2) === 'credentials' || (namesSecret(name) && !name.endsWith('Url')),
      );
    }
  };
  visit(written, []);
  for (const [, name = ''] of code.flatMap((text) => [
    ...text.matchAll(/process\.env(?:\.|\[['"])([A-Z][A-Z\d_]*)/g),
  ]))
    add(name, false, false);
  return [...found.values()].filter(({ name, isRequired }) => !isLeftToSystem(name, isRequired));
}

export function manifestOf(
  name: string,
  { version = VERSION, instructions, bundle = {} }: Config,
  variables: readonly Variable[],
  icon: string | undefined,
): JsonObject {
  return {
    manifest_version: '0.3',
    name,
    version: asSemver(String(version)),
    description: shorten(oneLine(instructions || `The ${name} API, as tools.`), 200),
    author: typeof bundle.author === 'object' ? bundle.author : { name: bundle.author ?? name },
    icon,
    privacy_policies: bundle.privacyPolicies,
    server: {
      type: 'node',
      entry_point: ENTRY_POINT,
      mcp_config: {
        command: 'node',
        args: [`\${__dirname}/${ENTRY_POINT}`],
        env: Object.fromEntries(variables.map((one) => [one.name, `\${user_config.${one.name}}`])),
      },
    },
    tools_generated: true,
    compatibility: { runtimes: { node: '>=20.19' } },
    user_config: Object.fromEntries(
      variables.map((one) => [
        one.name,
        {
          type: 'string',
          title: one.name,
          description: `The variable ${one.name} of this server's config.`,
          ...bundle.settings?.[one.name],
          required: one.isRequired,
          sensitive: one.isSecret,
        },
      ]),
    ),
  };
}

export function entryPointFor(configPath: string): string {
  return `#!/usr/bin/env node
const { fileURLToPath } = await import('node:url');

// A host passes an optional setting that was left unset as its placeholder.
for (const [name, value] of Object.entries(process.env)) {
  if (value === \`\\\${user_config.\${name}}\`) delete process.env[name];
}
const config = fileURLToPath(new URL('.', import.meta.url)) + ${JSON.stringify(configPath)};
// Other arguments run another command on the same config, such as login.
const command = process.argv.length > 2 ? process.argv.slice(2) : ['serve', '--transport', 'stdio'];
process.argv = [...process.argv.slice(0, 2), ...command, '--config', config];
await import('./node_modules/openapi-mcp/bin/openapi-mcp.js');
`;
}

/** Hosts refuse any other, such as `1.0` or `2026-01-05`. */
function asSemver(version: string): string {
  if (/^(0|[1-9]\d*)(\.(0|[1-9]\d*)){2}(-[a-z\d.-]+)?$/i.test(version)) return version;
  const numbers = (version.match(/\d{1,9}/g) ?? []).map(Number);
  return [0, 1, 2].map((index) => numbers[index] ?? 0).join('.');
}
