import type { Caller } from '../access/caller.js';
import { SetupError } from '../base/errors.js';
import { tokensOf } from '../base/tokens.js';
import { didYouMean, formatBytes, plural, shorten } from '../base/wording.js';
import type { Tool } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import type { Flags } from './flags.js';
import { withServer } from './open-server.js';
import { type Column, tableLines } from './table.js';
import { EXIT, paint, print } from './terminal.js';

const LONGEST_DESCRIPTION = 60;

const DESCRIPTION: Column = { title: 'DESCRIPTION', shrinks: { rank: 1, least: 0 } };
const TOOL_COLUMNS: Column[] = [
  { title: 'TOOL' },
  { title: 'METHOD' },
  { title: 'PATH', shrinks: { rank: 2, least: 20 } },
  { title: '~TOKENS', isNumber: true },
  DESCRIPTION,
];

export function list(flags: Flags & { json?: boolean }, name?: string): Promise<number> {
  return withServer(flags, ({ assembly: { registry, caller } }) => {
    if (name !== undefined) {
      const tool = toolNamed(name, registry, caller);
      print(flags.json ? JSON.stringify(tool, undefined, 2) : toolLines(tool).join('\n'));
      return EXIT.fine;
    }
    const surface = surfaceOf(registry, caller);
    // Where there is no terminal, no name or path is cut.
    const width = process.stdout.columns || Number(process.env.COLUMNS) || Number.POSITIVE_INFINITY;
    print(flags.json ? JSON.stringify(surface, undefined, 2) : linesOf(surface, width).join('\n'));
    return EXIT.fine;
  });
}

const bytesOf = (value: unknown) => Buffer.byteLength(JSON.stringify(value));

function entryOf(tool: Tool, registry: Registry, caller: Caller) {
  const listing = registry.listingOf(tool, caller);
  const { method, path } = tool.route ?? {};
  return { ...listing, method, path, tokens: tokensOf(bytesOf(listing)) };
}

/** Also finds an operation that is not listed, and that only search shows. */
function toolNamed(name: string, registry: Registry, caller: Caller) {
  const usable = registry.usableTools(caller);
  const tool = usable.find((one) => one.name === name);
  if (tool) return entryOf(tool, registry, caller);
  const hint = didYouMean(
    name,
    usable.map((one) => one.name),
  );
  throw new SetupError({
    message: `There is no tool "${name}".${hint} Run "list" to see the tools.`,
  });
}

function toolLines({
  name,
  method,
  path,
  tokens,
  description,
  ...fields
}: ReturnType<typeof entryOf>) {
  const parts = Object.entries(fields).filter(([, value]) => value !== undefined);
  return [
    [name, method && `${method} ${path}`, `about ${tokens} tokens`].filter(Boolean).join('  '),
    ...(description ? ['', description] : []),
    ...parts.flatMap(([key, value]) => ['', `${key}: ${JSON.stringify(value, undefined, 2)}`]),
  ];
}

function surfaceOf(registry: Registry, caller: Caller) {
  const listed = registry.listedTools(caller);
  const bytes = bytesOf(listed.map((tool) => registry.listingOf(tool, caller)));
  return {
    tools: listed.map((tool) => entryOf(tool, registry, caller)),
    resources: registry
      .resources(caller)
      .flatMap(({ isTemplate, listing }) => (isTemplate ? [] : listing)),
    resourceTemplates: registry.resourceTemplates(caller),
    prompts: registry.prompts(caller).map(({ listing }) => listing),
    unlistedOperations: registry.unlistedOperations(caller).length,
    size: { bytes, tokens: tokensOf(bytes) },
  };
}

function linesOf(surface: ReturnType<typeof surfaceOf>, width: number): string[] {
  const { tools, resources, resourceTemplates, prompts, unlistedOperations, size } = surface;
  const brief = (text = '') => shorten(text.split('\n', 1)[0] ?? '', LONGEST_DESCRIPTION);
  const section = (columns: Column[], rows: string[][]) =>
    rows.length > 0 ? [...tableLines(columns, rows, width), ''] : [];
  const resourceRows = [...resources, ...resourceTemplates].map((one) => [
    'uri' in one ? one.uri : one.uriTemplate,
    brief(one.description ?? one.name),
  ]);
  const hint = [
    `${plural(unlistedOperations, 'operation')} more can be found by search.`,
    'Add --mode all to list them.',
  ];
  return [
    ...section(
      TOOL_COLUMNS,
      tools.map(({ name, method = '', path = '', tokens, description }) => [
        name,
        method,
        path,
        `${tokens}`,
        brief(description),
      ]),
    ),
    ...section([{ title: 'RESOURCE' }, DESCRIPTION], resourceRows),
    ...section(
      [{ title: 'PROMPT' }, DESCRIPTION],
      prompts.map(({ name, description }) => [name, brief(description)]),
    ),
    `${plural(tools.length, 'tool')}: ${formatBytes(size.bytes)}, about ${size.tokens} tokens.`,
    ...(unlistedOperations > 0 ? hint.map((line) => paint('dim', line)) : []),
  ];
}
