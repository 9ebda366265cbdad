import { allOrProblems, messageOf, SetupError } from '../base/errors.js';
import { asObject, isObject, isPlainObject } from '../base/json/json.js';
import { didYouMean } from '../base/wording.js';
import { checked } from '../config/check.js';
import { ModuleLoader } from '../config/import-module.js';
import type { Primitives } from '../registry/primitives.js';
import type { Source, Update } from '../registry/source.js';
import { HttpClient } from '../upstream/http-client.js';
import { Network } from '../upstream/network.js';
import { intercepted } from '../upstream/wire.js';
import { setupContext } from './context.js';
import { customPrompt } from './custom-prompt.js';
import { customResource } from './custom-resource.js';
import { customTool } from './custom-tool.js';
import { DeferredImports } from './deferred-imports.js';
import { type DefinitionPlace, type HandlerEnvironment, within } from './environment.js';
import { HTTP_HANDLER } from './http-handler.js';
import type { Registration } from './registration.js';
import { toolsOfModule } from './tool-modules.js';
import type { Config, HandlerPackage, Registrar, ToolConfig, ToolHandler } from './types.js';

type Definitions = Pick<Partial<HandlerPackage>, 'resources' | 'prompts'> & {
  tools?: (string | ToolConfig)[];
};

/** The user's own tools, resources and prompts, and the packages that they come in. */
export class CustomPrimitives implements Source {
  readonly #packages = new Map<string, HandlerPackage>();
  readonly #modules: ModuleLoader;
  readonly #registration: Registration;
  readonly #toolModules: { reference: string; where: DefinitionPlace }[] = [];
  #isLoaded = false;

  constructor(
    private readonly environment: HandlerEnvironment,
    private readonly handlers: NonNullable<Config['handlers']> = [],
    /** Packages that outlive these primitives, and so are neither set up nor closed here. */
    private readonly lasting: ReadonlySet<unknown> = new Set(),
  ) {
    this.#modules = new ModuleLoader(environment.directory);
    this.#registration = {
      environment,
      imports: new DeferredImports(this.#modules),
      http: new HttpClient(
        environment.secrets,
        intercepted(new Network(), environment.interceptors),
      ),
      handlerOf: (name, where) => this.#handlerOf(name, where),
    };
  }

  /** Registers definitions that are already checked. `placeOf` tells where each one stands. */
  add(
    definitions: Definitions,
    placeOf: (kind: keyof Definitions, index: number) => DefinitionPlace,
  ): void {
    const registration = this.#isLoaded
      ? { ...this.#registration, imports: new DeferredImports(this.#modules) }
      : this.#registration;
    this.environment.registry.add(this, build(definitions, placeOf, registration));
    for (const [index, reference] of (definitions.tools ?? []).entries())
      if (typeof reference === 'string')
        this.#toolModules.push({ reference, where: placeOf('tools', index) });
  }

  /**
   * Imports the config's packages, and then the deferred modules. Each package is
   * registered as it comes, because the `setup` of the next may use the server.
   */
  async load(): Promise<Update> {
    const exported = await allOrProblems(
      this.#toolModules.map(({ reference, where }) =>
        toolsOfModule(reference, where, this.#modules),
      ),
    );
    for (const { definition, where } of exported.flat())
      this.add({ tools: [definition] }, () => where);
    const found = await allOrProblems(
      this.handlers.map((entry, index) => this.#import(entry, index)),
    );
    for (const { value, where } of found) await this.addPackage(value, where);
    await this.#registration.imports.settle();
    this.#isLoaded = true;
    return {};
  }

  /** Registers a package whole, or not at all. Its `setup` is given `server`. */
  async addPackage(
    value: unknown,
    where: DefinitionPlace,
    server = this.environment.server,
  ): Promise<void> {
    const definition = checkedPackage(value, where);
    // The package's own object, so that `this` in its methods is what its author expects.
    const original = value as HandlerPackage;
    const { name } = definition;
    const imports = new DeferredImports(this.#modules);
    const handlerOf = (other: string, at: DefinitionPlace) =>
      other === name ? original.handler.bind(original) : this.#handlerOf(other, at);
    const tools = definition.tools.map((tool) => this.#asPackageTool(tool, name));
    const primitives = build(
      { ...definition, tools },
      (kind, index) => within(where, kind, index),
      {
        ...this.#registration,
        imports,
        handlerOf,
      },
    );
    const checkFree = () => {
      this.environment.registry.checkFree(primitives);
      if (name !== HTTP_HANDLER && !this.#packages.has(name)) return;
      throw new SetupError({
        ...where,
        message: `Handler package with name '${name}' already exists`,
      });
    };
    checkFree();
    if (this.#isLoaded) await imports.settle();
    if (!this.lasting.has(original)) await this.#setUp(original, where, server);
    try {
      checkFree();
    } catch (error) {
      await original.close?.();
      throw error;
    }
    // Before the start, a tool may name a package that is still to come.
    if (!this.#isLoaded) this.#registration.imports.check(() => imports.settle());
    this.#packages.set(name, original);
    this.environment.registry.add(this, primitives);
    this.#warnOfInternal(definition, where);
  }

  /** The last package to come closes first. One that fails does not keep the others open. */
  async close(): Promise<void> {
    const packages = [...this.#packages.values()].filter((one) => !this.lasting.has(one)).reverse();
    this.#packages.clear();
    for (const handlerPackage of packages) {
      try {
        await handlerPackage.close?.();
      } catch (error) {
        this.environment.log.error(
          { package: handlerPackage.name, error: messageOf(error) },
          'close failed',
        );
      }
    }
    await this.#registration.http.close();
  }

  async #import(
    entry: string | HandlerPackage,
    index: number,
  ): Promise<{ value: unknown; where: DefinitionPlace }> {
    const key = ['handlers', index];
    if (typeof entry !== 'string') return { value: entry, where: { key } };
    const { value, path } = await this.#modules.import(entry, key);
    const where = { key: [], place: path };
    checkedPackage(value, where);
    return { value, where };
  }

  async #setUp(
    handlerPackage: HandlerPackage,
    where: DefinitionPlace,
    server: Registrar,
  ): Promise<void> {
    const { name } = handlerPackage;
    try {
      await handlerPackage.setup?.(
        setupContext({ ...this.environment, server }, { package: name }),
      );
    } catch (error) {
      throw new SetupError({
        ...where,
        message: `The setup of the package '${name}' failed: ${messageOf(error)}`,
      });
    }
  }

  /** Someone else wrote the package, so with access on nobody gets its tools by default. */
  #asPackageTool(tool: ToolConfig, packageName: string): ToolConfig {
    const rolesPermitted = tool.rolesPermitted ?? (this.environment.hasAccess ? [] : undefined);
    return { ...tool, handler: tool.handler ?? { type: packageName }, rolesPermitted };
  }

  #warnOfInternal({ name, tools }: HandlerPackage, where: DefinitionPlace): void {
    const unguarded = tools
      .filter((tool) => tool.rolesPermitted === undefined && !tool.internal)
      .map((tool) => tool.name);
    if (!this.environment.hasAccess || unguarded.length === 0) return;
    const message = `These tools of the package '${name}' name no rolesPermitted, so with access on they are internal: ${unguarded.join(', ')}.`;
    this.environment.warn({ ...where, message });
  }

  #handlerOf(name: string, where: DefinitionPlace): ToolHandler {
    const found = this.#packages.get(name);
    if (found) return found.handler.bind(found);
    const known = [HTTP_HANDLER, ...this.#packages.keys()];
    const message = `There is no handler package "${name}".${didYouMean(name, known)} Add its module to "handlers". There are: ${known.join(', ')}.`;
    throw new SetupError({ ...where, message });
  }
}

const PACKAGE_FIELDS = ['name', 'tools', 'handler', 'resources', 'prompts', 'setup', 'close'];

/** An instance of a class has its methods on its prototype, and may have state of its own. */
function checkedPackage(value: unknown, where: DefinitionPlace): HandlerPackage {
  const isInstance = isObject(value) && !isPlainObject(value);
  const fields = isInstance
    ? Object.fromEntries(PACKAGE_FIELDS.map((name) => [name, asObject(value)[name]]))
    : value;
  return checked('handlerPackage', fields, where);
}

function build(
  { tools = [], resources = [], prompts = [] }: Definitions,
  placeOf: (kind: keyof Definitions, index: number) => DefinitionPlace,
  registration: Registration,
): Primitives {
  return {
    tools: tools.flatMap((tool, index) =>
      typeof tool === 'string' ? [] : customTool(tool, placeOf('tools', index), registration),
    ),
    resources: resources.map((resource, index) =>
      customResource(resource, placeOf('resources', index), registration),
    ),
    prompts: prompts.map((prompt, index) =>
      customPrompt(prompt, placeOf('prompts', index), registration),
    ),
  };
}
