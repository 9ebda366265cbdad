import type { Api } from '../../api-tools/api.js';
import type { OperationTool } from '../../api-tools/operation-tool.js';
import { toolSpecs } from '../../api-tools/selection/tool-specs.js';
import { isHttpUrl, parseHttpUrl } from '../../base/files.js';
import { literal } from '../../base/placeholders.js';
import { namesSecret } from '../../base/secrets/secret-signs.js';
import { oneLine, shorten } from '../../base/wording.js';
import { namesakeOfScriptTool } from '../../code-mode/script-tools.js';
import { isSameSlot } from '../../openapi/operation.js';
import { readSecuritySchemes } from '../../openapi/security-schemes.js';
import type { Read } from './first-test.js';
import { isSecretHeader, type Pair, splitSecretQuery, urlPieces } from './given-secrets.js';
import { starterCredential } from './starter-credentials.js';
import { suggestedReads } from './suggested-reads.js';
import { suggestedRedact } from './suggested-redact.js';
import type { Aim } from './try-config.js';
import { block, indented, scalar } from './yaml-lines.js';

export interface StarterInput extends Omit<Aim, 'notes'> {
  api: Api;
  tools: readonly OperationTool[];
  /** As the config will have them. */
  spec: string;
  schemaLocation: string;
  headers: readonly Pair[];
  ca?: string;
  mode?: string;
  readOnly?: boolean;
}

export interface Starter {
  config: string;
  /** The secrets to set. */
  variables: string[];
  /** Those of them that the command line has given a value. */
  values: Record<string, string>;
  /** What its credentials need beyond that. */
  steps: string[];
  /** Where its calls and credentials go. */
  notes: string[];
  /** The document names no server, so the config has a stand-in. */
  lacksBaseUrl: boolean;
}

const STAND_IN_URL = 'http://localhost:8080';

export function starterConfig(input: StarterInput): Starter {
  const { api, tools, spec, mode, readOnly } = input;
  const title = shorten(oneLine(api.document.title ?? 'API'), 80);
  const name =
    title
      .toLowerCase()
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[^a-z\d]+/g, '-')
      .slice(0, 40)
      .replace(/^-|-$/g, '') || 'api';
  const variables: string[] = [];
  const variable = (...words: string[]) =>
    `\${${newVariable([name.split('-')[0] ?? '', ...words], variables)}:-}`;

  const urls = new Set(
    tools.map(({ operation }) => api.baseUrlOf(operation)?.href.replace(/\/$/, '')),
  );
  const [url] = urls;
  const lacksBaseUrl = input.baseUrl === undefined && [...urls].every((one) => one === undefined);
  const { url: given, secrets: inQuery } = splitSecretQuery(input.baseUrl ?? '');
  const baseUrl =
    !given && urls.size > 1
      ? `# baseUrl: ${scalar(url ?? STAND_IN_URL)}  # would replace the servers, which differ by operation`
      : `baseUrl: ${scalar(given || (url ?? STAND_IN_URL))}${lacksBaseUrl ? '  # the document names no server: put yours here' : ''}`;
  const values: Record<string, string> = {};
  // A variable's name is what marks its value as one to hide.
  const kept = ([key, value]: Pair, ...words: string[]) => {
    const placeholder = variable(...words, key, namesSecret(key) ? '' : 'secret');
    values[variables.at(-1) ?? ''] = value;
    return placeholder;
  };
  const secretLine = (pair: Pair) => `${scalar(pair[0])}: ${kept(pair)}`;
  const pieces = isHttpUrl(spec) ? urlPieces(spec) : [];
  const specValue = pieces.every((piece) => typeof piece === 'string')
    ? scalar(spec)
    : JSON.stringify(
        pieces.map((one) => (typeof one === 'string' ? literal(one) : kept(one, 'spec'))).join(''),
      );
  const headers = input.headers.map((header) =>
    isSecretHeader(header) ? secretLine(header) : header.map(scalar).join(': '),
  );
  const query = inQuery.map(secretLine);
  const origins = (given ? [given] : [...urls]).flatMap(
    (one) => parseHttpUrl(one ?? '')?.origin ?? [],
  );
  const moved = input.replacedOrigin && { from: input.replacedOrigin, to: new URL(given).origin };
  const signInOrigins: string[] = [];
  const hasMarks = api.operations.some((operation) => operation.extension('x-mcp') === false);
  const reads = suggestedReads(toolSpecs(api, () => {}));
  const secretFields = suggestedRedact(api);
  const steps = new Set<string>();
  // A second variable for what the command line has given would ask for it again.
  const filled = [
    ...input.headers.map(([name]) => ({ in: 'header', name })),
    ...inQuery.map(([name]) => ({ in: 'query', name })),
  ];
  const credentials = [...readSecuritySchemes(api.document)].flatMap(([name, scheme]) => {
    const slot = scheme.type === 'apiKey' ? scheme : { in: 'header', name: 'Authorization' };
    if (scheme.type !== 'mutualTLS' && filled.some((one) => isSameSlot(one, slot))) return [];
    const { lines, step, signInUrl } = starterCredential(
      name,
      scheme,
      variable,
      moved || undefined,
    );
    signInOrigins.push(parseHttpUrl(signInUrl ?? '')?.origin ?? '');
    if (step) steps.add(step);
    return [...comment(scheme.description), ...lines];
  });

  const lines = [
    `# yaml-language-server: $schema=${input.schemaLocation}`,
    `# ${title} as an MCP server. Paths are relative to this file.`,
    'configVersion: 1',
    `name: ${scalar(name)}`,
    ...(mode ? [`mode: ${mode}`] : []),
    scriptsLine(tools),
    '',
    'openapi:',
    ...indented([
      `spec: ${specValue}`,
      baseUrl,
      ...block('tls:', input.ca ? [`ca: ${scalar(input.ca)}`] : []),
      ...(api.config.names
        ? [`names: ${api.config.names}  # by summary, or without the route in an operationId`]
        : []),
      readOnly
        ? 'readOnly: true'
        : '# readOnly: true  # serve only the operations that change nothing',
      ...(reads.length > 0
        ? [
            `# reads: { methods: [post], operations: ${JSON.stringify(reads)} }  # if these POSTs only read: they then take _pages, and need no approval`,
          ]
        : []),
      ...(secretFields.length > 0
        ? [
            `# redact: ${JSON.stringify(secretFields)}  # fields of answers that the document marks as secret: a model then never sees them`,
          ]
        : []),
      ...(hasMarks
        ? ['exclude: { extensions: { x-mcp: false } }  # what the document marks as not for MCP']
        : []),
      ...block('headers:', headers),
      ...block('query:', query),
      ...block(
        'credentials:  # from .env or the environment; an empty one is not sent',
        credentials,
      ),
    ]),
    '',
    '# What `openapi-mcp test` calls.',
    ...testLines(input.test),
  ];
  const notes = destinations(origins, signInOrigins, credentials.length + variables.length > 0);
  const config = `${lines.join('\n')}\n`;
  return { config, variables, values, steps: [...steps], notes, lacksBaseUrl };
}

function destinations(origins: string[], signInOrigins: string[], hasCredentials: boolean) {
  const listed = (all: string[]) => [...new Set(all)].join(', ');
  const others = signInOrigins.filter((one) => one && !origins.includes(one));
  const what = hasCredentials ? 'Calls and credentials' : 'Calls';
  return [
    ...(origins.length > 0 ? [`${what} will go to ${listed(origins)}.`] : []),
    ...(others.length > 0 ? [`To sign in, credentials will go to ${listed(others)}.`] : []),
  ];
}

function scriptsLine(tools: readonly OperationTool[]): string {
  const namesake = namesakeOfScriptTool(tools);
  return namesake
    ? `# scripts: true  # first give the operation ${namesake.name} another name`
    : 'scripts: true  # a model may do a job of several steps in one sandboxed script';
}

function comment(text: string | undefined): string[] {
  return text ? [`# ${shorten(oneLine(text), 400)}`] : [];
}

function testLines(test: Read | undefined): string[] {
  if (!test) {
    return [
      '# No plain read can be called without values of yours. Add one, as { tool: NAME, args: { id: 1 } }.',
      'tests: []',
    ];
  }
  const args =
    Object.keys(test.args).length > 0 ? [`    args: ${literal(JSON.stringify(test.args))}`] : [];
  return [
    'tests:',
    `  - name: ${scalar(`${test.tool.name} answers`)}`,
    `    tool: ${scalar(test.tool.name)}`,
    ...args,
    '    expect: { isError: false }',
  ];
}

function newVariable(words: string[], taken: string[]): string {
  const parts =
    words
      .join(' ')
      .replace(/([a-z\d])([A-Z])/g, '$1 $2')
      .toUpperCase()
      .match(/[A-Z\d]+/g) ?? [];
  const base = parts
    .filter((part, index) => part !== parts[index - 1])
    .join('_')
    .replace(/^(?=\d)/, 'API_');
  let name = base;
  for (let count = 2; taken.includes(name); count++) name = `${base}_${count}`;
  taken.push(name);
  return name;
}
