import type { CustomPrimitives } from '../handlers/custom-primitives.js';
import type { DefinitionPlace } from '../handlers/environment.js';
import type { HandlerPackage, Registrar } from '../handlers/types.js';

export type Registrations = Pick<CustomPrimitives, 'add' | 'addPackage'>;

/** Remembers the tools, resources, prompts and packages that a program registers, for each later version. */
export class ProgramRegistrations implements Registrations {
  readonly packages = new Set<HandlerPackage>();
  readonly #steps: ((custom: CustomPrimitives) => unknown)[] = [];

  constructor(
    private readonly server: Registrar,
    private readonly serving: () => CustomPrimitives,
  ) {}

  add(...given: Parameters<Registrations['add']>): void {
    this.serving().add(...given);
    this.#steps.push((custom) => custom.add(...given));
  }

  async addPackage(value: unknown, where: DefinitionPlace): Promise<void> {
    await this.serving().addPackage(value, where, this.server);
    this.packages.add(value as HandlerPackage);
    this.#steps.push((custom) => custom.addPackage(value, where));
  }

  /** Registers all in a new version: first so that its config can name a package, and then those that came during `load`. */
  async repeatIn(custom: CustomPrimitives, load: () => Promise<void>): Promise<void> {
    let done = 0;
    const catchUp = async () => {
      while (done < this.#steps.length) await this.#steps[done++]?.(custom);
    };
    await catchUp();
    await load();
    await catchUp();
  }
}
