// An entry of `extraTools` with `operation`: a further tool for one operation, shaped on top of that operation's own tool.

import { needsApproval } from '../access/approval.js';
import type { KeyPath } from '../base/errors.js';
import { allOrProblems, asSetupError, SetupError } from '../base/errors.js';
import { asObject, isObject } from '../base/json/json.js';
import { once } from '../base/once.js';
import { didYouMean } from '../base/wording.js';
import type { OperationToolConfig } from '../config/config.generated.js';
import type { Call } from '../registry/call.js';
import type { ListedTool } from '../registry/primitives.js';
import type { Destination } from '../request/http-request.js';
import { selectorFor } from '../results/select.js';
import { SELECT } from './arguments/argument-names.js';
import { entriesOf } from './arguments/curation/curation-of.js';
import type { ApiTools } from './loading/api-tools.js';
import { OperationTool } from './operation-tool.js';
import { keysOf } from './selection/filters.js';
import { takenByReadOnly } from './selection/served-operations.js';
import type { OperationSettings } from './selection/settings.js';
import { operationFinder } from './selection/settings.js';
import type { ToolSpec } from './selection/tool-specs.js';

export class DerivedTool extends OperationTool {
  constructor(
    private readonly config: OperationToolConfig,
    readonly key: KeyPath,
    private readonly base: OperationTool,
  ) {
    const { name, title, description, select, otherArguments, _meta } = config;
    const inherited = base.settings ?? { key, entries: [], sent: base.api };
    // The operation's title would mislead on a tool that is described as something else.
    const titled = (title ?? description) ? { title } : {};
    const settings: OperationSettings = {
      ...inherited,
      description: description ?? inherited.description,
      annotations: { ...base.annotations, ...titled, ...config.annotations },
      select:
        inherited.select && select
          ? `(${inherited.select}) | ${select}`
          : (select ?? inherited.select),
      _meta: (_meta ?? inherited._meta) && { ...inherited._meta, ..._meta },
    };
    const shaping = [...base.shaping, { entries: entriesOf(config, key), otherArguments }];
    super({ name, operation: base.operation, settings, shaping }, base.api);
  }

  override get rolesPermitted(): readonly string[] | undefined {
    return this.config.internal ? [] : (this.config.rolesPermitted ?? this.alsoPermitted);
  }

  /** The operation's roles hold too, but its being internal does not. */
  get alsoPermitted(): readonly string[] | undefined {
    const roles = this.base.settings?.rolesPermitted ?? this.api.config.rolesPermitted;
    return roles?.length ? roles : undefined;
  }

  /** The author has chosen each word, so the server's own parts are brief: no hint that MCP ignores or assumes. */
  readonly #listed = once((): ListedTool => {
    const tool = structuredClone(super.describe());
    const { annotations = {}, inputSchema } = tool;
    if (annotations.readOnlyHint) delete annotations.destructiveHint;
    if (annotations.readOnlyHint || !annotations.idempotentHint) delete annotations.idempotentHint;
    asObject(inputSchema.properties?.[SELECT]).description = 'JMESPath on the answer.';
    return { ...tool, title: this.config.title };
  });

  override describe(): ListedTool {
    return this.#listed();
  }

  override checkRoute(request: Destination, call: Call): void {
    this.base.checkRoute(request, call);
  }

  /** Throws all that is wrong with the entry. */
  async check(): Promise<void> {
    const { key, config, base, annotations } = this;
    const looksSafer = (['writes', 'destructive'] as const).some(
      (confirm) => needsApproval(confirm, base.annotations) && !needsApproval(confirm, annotations),
    );
    if (looksSafer) {
      const message = `They would make ${base.name} look safer than it is marked. If that is right, mark the operation so.`;
      throw new SetupError({ key: [...key, 'annotations'], message });
    }
    if (config.select)
      await selectorFor(config.select, 'It').catch(asSetupError([...key, 'select']));
    await this.checkShaping();
  }
}

export function isOperationTool(entry: unknown): entry is OperationToolConfig {
  return isObject(entry) && 'operation' in entry;
}

/** `isComplete` is false while a document waits for a login, and may hold an operation that is not found. */
export async function derivedTools(
  entries: readonly unknown[],
  versions: readonly ApiTools[],
  isComplete: boolean,
): Promise<DerivedTool[]> {
  const tools = entries.map(async (entry, index) => {
    if (!isOperationTool(entry)) return [];
    const key = ['extraTools', index];
    const base = baseOf(entry.operation, [...key, 'operation'], versions, isComplete);
    const tool = base && new DerivedTool(entry, key, base);
    await tool?.check();
    return tool ?? [];
  });
  return (await allOrProblems(tools)).flat();
}

/** Undefined where the tool is left out with its operation. */
function baseOf(
  written: string,
  key: KeyPath,
  versions: readonly ApiTools[],
  isComplete: boolean,
): OperationTool | undefined {
  const served = versions.flatMap(({ tools }) => tools);
  const named = served.find(({ name }) => name === written);
  if (named) return named;
  if (versions.some(({ api }) => takenByReadOnly(api).some(({ name }) => name === written)))
    return undefined;
  const matches = versions.flatMap(({ api }) =>
    operationFinder(api)(written).map((operation) => ({ api, operation })),
  );
  const [match, other] = matches;
  const fault = (message: string) => new SetupError({ key, message });
  if (other) throw fault(`"${written}" matches several operations. Give its tool's name.`);
  if (!match) {
    if (!isComplete) return undefined;
    const known = versions.flatMap(({ api }) => api.operations.flatMap(keysOf));
    throw fault(`"${written}" matches no operation.${didYouMean(written, known)}`);
  }
  const { api, operation } = match;
  const isIt = (tool: ToolSpec) => tool.operation === operation;
  const base = served.find(isIt);
  if (base) return base;
  if (operation.fault) throw fault(`"${written}" cannot be served. ${operation.fault}`);
  if (takenByReadOnly(api).some(isIt)) return undefined;
  throw fault(
    `"${written}" is left out by include or exclude. To keep it from clients alone, make it internal.`,
  );
}
