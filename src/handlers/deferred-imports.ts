import { allOrProblems, SetupError } from '../base/errors.js';
import { once } from '../base/once.js';
import type { ModuleLoader } from '../config/import-module.js';
import type { DefinitionPlace } from './environment.js';

/**
 * Registering is synchronous, and importing a module or reading a file is not. That work is noted
 * here, and done before the server starts.
 */
export class DeferredImports {
  #pending: (() => unknown)[] = [];

  constructor(private readonly modules: ModuleLoader) {}

  /** The value itself, or the export that it names. That must be a function or, if allowed, a list. */
  import<T>(
    value: string | T,
    where: DefinitionPlace,
    { mayBeList = false } = {},
  ): () => Promise<T> {
    if (typeof value !== 'string') return async () => value;
    const load = once(async () => {
      const { value: exported, path } = await this.modules.import(value, where.key);
      if (typeof exported === 'function' || (mayBeList && Array.isArray(exported))) {
        return exported as T;
      }
      const message = `${value} must be a function, but ${path} exports a value of type ${typeof exported} there.`;
      throw new SetupError({ ...where, message });
    });
    this.check(load);
    return load;
  }

  /** Notes a check that throws a SetupError. */
  check(work: () => unknown): void {
    this.#pending.push(work);
  }

  async settle(): Promise<void> {
    await allOrProblems(this.#pending.splice(0).map(async (work) => work()));
  }
}
