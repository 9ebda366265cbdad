import type { Limits } from '../config/defaults.js';
import type { Registry } from '../registry/registry.js';
import type { ScriptRunner } from './script-runner.js';

/** A server's one runner, for the scripts of models and of the config. It is loaded when a script first needs it. */
export class Scripts {
  #loaded: Promise<ScriptRunner> | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly limits: Limits,
  ) {}

  runner(): Promise<ScriptRunner> {
    this.#loaded ??= import('./script-runner.js').then(
      (module) => new module.ScriptRunner(this.registry, this.limits),
    );
    return this.#loaded;
  }

  async close(): Promise<void> {
    (await this.#loaded)?.close();
  }
}
