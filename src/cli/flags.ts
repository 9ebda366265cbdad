import { resolve } from 'node:path';
import { InvalidArgumentError, Option } from 'commander';
import { SetupError } from '../base/errors.js';
import { resolveLocation } from '../base/files.js';
import { HTTP_TOKEN } from '../openapi/parameters.js';

export type Header = [name: string, value: string];

export interface Flags {
  config?: string;
  spec?: string;
  baseUrl?: string;
  header?: Header[];
  /** Only `init` has it. */
  ca?: string;
  mode?: string;
  scripts?: boolean;
  readOnly?: boolean;
  mock?: boolean;
  logLevel?: string;
  /** False for `--no-cache`. */
  cache?: boolean;
  /** The recording's file. Only `test` has them, and hands them to its server. */
  record?: string;
  replay?: string;
  transport?: string;
  host?: string;
  port?: number;
}

export function apiOptions(): Option[] {
  return [
    new Option('--base-url <url>', "replaces the document's servers"),
    new Option(
      '-H, --header <header>',
      "'Name: value', sent with each request; may be repeated",
    ).argParser(addHeader),
    new Option(
      '--mode <mode>',
      'list each operation, or tools that search them or run scripts',
    ).choices(['auto', 'all', 'search', 'code']),
    new Option('--scripts', 'also list the tools that run scripts'),
    new Option('--read-only', 'serve only the operations that change nothing'),
  ];
}

export function configOptions(): Option[] {
  const levels = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];
  return [
    new Option('-c, --config <file>', 'the config file (default: mcp.config.* in this folder)'),
    new Option('-s, --spec <path|url>', 'the OpenAPI document; needs no config'),
    ...apiOptions(),
    new Option('--mock', 'make up answers from the document, and send nothing'),
    new Option('--log-level <level>', 'the least level that is logged').choices(levels),
    new Option('--no-cache', 'neither read nor write the cache'),
  ];
}

function addHeader(text: string, earlier: Header[] = []): Header[] {
  const [, name = '', value = ''] = /^([^:]*):(.*)$/s.exec(text) ?? [];
  if (HTTP_TOKEN.test(name.trim())) return [...earlier, [name.trim(), value.trim()]];
  // Commander's own message would repeat the text, which may be a secret.
  throw new SetupError({ place: '--header', message: "Write it as 'Name: value', in quotes." });
}

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('It must be a number from 0 to 65535.');
}

/** The arguments that start this same server over stdio, from any folder. */
export function serveArguments(flags: Flags, configPath: string | undefined): string[] {
  const { spec, baseUrl, header = [], mode, readOnly, logLevel } = flags;
  const pairs: [string, string | undefined][] = [
    ['--config', configPath && resolve(configPath)],
    ['--spec', spec && resolveLocation(process.cwd(), spec)],
    ['--base-url', baseUrl],
    ...header.map(([name, value]): [string, string] => ['--header', `${name}: ${value}`]),
    ['--mode', mode],
    ['--record', flags.record],
    ['--replay', flags.replay && resolve(flags.replay)],
    ['--log-level', logLevel],
    ['--transport', 'stdio'],
  ];
  const given = pairs.flatMap(([flag, value]) => (value ? [flag, value] : []));
  return [
    'serve',
    ...given,
    ...(flags.scripts ? ['--scripts'] : []),
    ...(flags.mock ? ['--mock'] : []),
    ...(readOnly ? ['--read-only'] : []),
    ...(flags.cache === false ? ['--no-cache'] : []),
  ];
}
