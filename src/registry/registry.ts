import type {
  ResourceTemplateType,
  ServerEventBus,
  ToolAnnotations,
} from '@modelcontextprotocol/server';
import { type Caller, mayUse } from '../access/caller.js';
import { type Problem, SetupError } from '../base/errors.js';
import type { JsonObject } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { canonicalUri } from '../base/uri.js';
import { callProblems, reachOf, strictestHints } from './calls.js';
import type { ListedTool, Primitives, Prompt, Resource, Tool, Variables } from './primitives.js';
import type { Source } from './source.js';

const KINDS = ['tools', 'resources', 'prompts'] as const;
type Kind = (typeof KINDS)[number];
type Member<K extends Kind> = NonNullable<Primitives[K]>[number];

/** All tools, resources and prompts. What a caller may not use is, for that caller, not here. */
export class Registry {
  readonly #bySource = new Map<Source, Primitives>();
  #byName = indexed([]);
  #checksCalls = false;
  readonly #adapted = new WeakMap<ListedTool, ListedTool>();

  constructor(
    private readonly events: ServerEventBus,
    readonly adaptSchema?: (schema: JsonObject) => JsonObject,
  ) {}

  get hasResources(): boolean {
    return this.#byName.resources.size > 0;
  }

  get hasPrompts(): boolean {
    return this.#byName.prompts.size > 0;
  }

  primitivesOf(source: Source): Primitives {
    return this.#bySource.get(source) ?? {};
  }

  /** Throws if any of these has a name that is taken, in the registry or by another of them. */
  checkFree(primitives: Primitives): void {
    indexed([primitives], this.#byName);
  }

  /** Puts these in place of all that the source had, and tells clients. On a clash it throws and changes nothing. */
  replace(source: Source, primitives: Primitives): void {
    const old = this.primitivesOf(source);
    const all = [...new Map(this.#bySource).set(source, primitives).values()];
    const byName = indexed(all);
    this.#checkCalls(byName.tools.values(), () => byName.tools, all);
    this.#byName = byName;
    this.#bySource.set(source, primitives);
    this.#announce(old, primitives);
  }

  /** Adds all of these to the source's own, or none, and tells clients. Its time does not grow with the other sources. */
  add(source: Source, primitives: Primitives): void {
    const added = indexed([primitives], this.#byName);
    this.#checkCalls(added.tools.values(), () => new Map([...this.#byName.tools, ...added.tools]));
    const old = this.primitivesOf(source);
    const join = <T>(own: readonly T[] = [], more: Map<string, T>, all: Map<string, T>) => {
      for (const [name, one] of more) all.set(name, one);
      return own.concat([...more.values()]);
    };
    this.#bySource.set(source, {
      tools: join(old.tools, added.tools, this.#byName.tools),
      resources: join(old.resources, added.resources, this.#byName.resources),
      prompts: join(old.prompts, added.prompts, this.#byName.prompts),
    });
    this.#announce(primitives);
  }

  /** Checks each tool's `calls`, now that all sources have loaded, and at each change from now on. */
  checkCalls(): void {
    this.#checksCalls = true;
    this.#checkCalls(this.#byName.tools.values(), () => this.#byName.tools);
  }

  #checkCalls(
    tools: Iterable<Tool>,
    among: () => Map<string, Tool>,
    sources = [...this.#bySource.values()],
  ): void {
    if (!this.#checksCalls) return;
    const isWithheld = (name: string) => sources.some((one) => one.withholds?.(name));
    const problems = [...tools]
      .filter(({ calls }) => calls)
      .flatMap((tool) => callProblems(tool, among(), isWithheld));
    if (problems.length > 0) throw new SetupError(problems);
  }

  /** The hints that follow from a tool's `calls`. */
  hintsOf(name: string): ToolAnnotations {
    const reached = reachOf(name, this.#byName.tools);
    return reached ? strictestHints(reached) : {};
  }

  #isServed(tool: Tool): boolean {
    return tool.calls ? reachOf(tool.name, this.#byName.tools) !== undefined : !tool.isWithheld;
  }

  /** Tells clients that this registry now serves in place of another. */
  announceInPlaceOf(old: Registry): void {
    this.#announce(...old.#bySource.values(), ...this.#bySource.values());
  }

  #announce(...changed: Primitives[]): void {
    for (const kind of KINDS)
      if (changed.some((one) => one[kind]?.length))
        this.events.publish({ kind: `${kind}_list_changed` });
  }

  /** A tool as it is listed: adapted to the client's host, and then in the server's `schemaProfile`. */
  listingOf(tool: Tool, caller: Caller, adapt = (given: ListedTool) => given): ListedTool {
    const listing = adapt(tool.describe(caller));
    const { adaptSchema } = this;
    if (!adaptSchema) return listing;
    return cached(this.#adapted, listing, () => ({
      ...listing,
      inputSchema: adaptSchema(listing.inputSchema) as ListedTool['inputSchema'],
    }));
  }

  /** Ignores roles. For the pipeline, which checks them itself, and for checks of the config. */
  anyTool(name: string): Tool | undefined {
    const tool = this.#byName.tools.get(name);
    return tool && this.#isServed(tool) ? tool : undefined;
  }

  allTools(): Tool[] {
    return [...this.#byName.tools.values()].filter((tool) => this.#isServed(tool));
  }

  usableTools(caller: Caller): Tool[] {
    return this.allTools().filter((tool) => mayUse(caller, tool));
  }

  listedTools(caller: Caller): Tool[] {
    return this.usableTools(caller).filter((tool) => tool.isListed?.(caller) ?? true);
  }

  /** The operations that only search finds. */
  unlistedOperations(caller: Caller): Tool[] {
    return this.usableTools(caller).filter((tool) => tool.route && !tool.isListed?.(caller));
  }

  resources(caller: Caller): Resource[] {
    return [...this.#byName.resources.values()].filter((resource) => mayUse(caller, resource));
  }

  resourceTemplates(caller: Caller): ResourceTemplateType[] {
    const templates = this.resources(caller).filter(({ isTemplate }) => isTemplate);
    return templates.map(({ listing: { uri, ...others } }) => ({ uriTemplate: uri, ...others }));
  }

  /** A fixed URI wins over a template. A template serves nothing that is restricted elsewhere. */
  resourceAt(
    written: string,
    caller: Caller,
  ): { resource: Resource; variables: Variables } | undefined {
    const uri = canonicalUri(written);
    const fixed = this.#byName.resources.get(uri);
    if (fixed && !fixed.isTemplate)
      return mayUse(caller, fixed) ? { resource: fixed, variables: {} } : undefined;
    for (const resource of this.#byName.resources.values()) {
      const variables = resource.match(uri);
      if (variables)
        return mayUse(caller, resource) && !this.isRestricted(uri, caller)
          ? { resource, variables }
          : undefined;
    }
    return undefined;
  }

  /** Whether the URI, however it is spelt, belongs to a resource that the caller may not use. */
  isRestricted(written: string, caller: Caller): boolean {
    const uri = canonicalUri(written);
    const fixed = this.#byName.resources.get(uri);
    if (fixed && !fixed.isTemplate) return !mayUse(caller, fixed);
    return [...this.#byName.resources.values()].some(
      (one) => !mayUse(caller, one) && one.covers(uri),
    );
  }

  prompts(caller: Caller): Prompt[] {
    return [...this.#byName.prompts.values()].filter((prompt) => mayUse(caller, prompt));
  }
}

/** Primitives by name. Throws where a name comes twice, or is among the `taken`. */
function indexed(all: readonly Primitives[], taken?: Record<Kind, ReadonlyMap<string, unknown>>) {
  const clashes: Problem[] = [];
  const index = <K extends Kind>(kind: K, what: string, nameOf: (one: Member<K>) => string) => {
    const byName = new Map<string, Member<K>>();
    for (const primitives of all) {
      for (const one of primitives[kind] ?? []) {
        const name = nameOf(one);
        if (byName.has(name) || taken?.[kind].has(name))
          clashes.push({ message: `${what} '${name}' already exists` });
        byName.set(name, one);
      }
    }
    return byName;
  };
  const tools = index('tools', 'Tool with name', ({ name }) => name);
  const resources = index('resources', 'Resource with URI', keyOf);
  const prompts = index('prompts', 'Prompt with name', ({ listing }) => listing.name);
  if (clashes.length > 0) throw new SetupError(clashes);
  return { tools, resources, prompts };
}

function keyOf({ isTemplate, listing: { uri } }: Resource): string {
  return isTemplate ? uri : canonicalUri(uri);
}
