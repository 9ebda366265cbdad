import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Jiti } from 'jiti';
import { codeOf, errorWithPlace, type KeyPath, SetupError } from '../base/errors.js';
import { noteFile } from '../base/file-watch.js';
import type { JsonObject } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { packageFolder } from '../base/package-files.js';
import { didYouMean } from '../base/wording.js';
import { jitiFor, ownModules } from './own-modules.js';

export interface Imported {
  value: unknown;
  /** The module's file. */
  path: string;
}

const NAMED = /^(.+)#([\w$]+)$/;

/** Imports the user's TypeScript and JavaScript, relative to one folder. */
export class ModuleLoader {
  #jiti: Promise<Jiti> | undefined;
  /** One instance of each module, however many entries name it at once. */
  readonly #modules = new Map<string, Promise<JsonObject>>();

  constructor(private readonly directory: string) {}

  /** Takes `./file.ts`, `./file.ts#name` or an npm package's name. */
  async import(reference: string, key?: KeyPath): Promise<Imported> {
    const [, specifier = reference, name = 'default'] = NAMED.exec(reference) ?? [];
    const { exports, path } = await this.#load(specifier, key);
    const value = exports[name];
    if (value !== undefined) return { value, path };
    const names = Object.keys(exports).filter((other) => other !== 'default');
    const others = names.length > 0 ? ` It exports: ${names.join(', ')}.` : '';
    const message = `${path} has no export "${name}".${didYouMean(name, names)}${others}`;
    throw new SetupError({ key, message });
  }

  /** All the exports of a module, or the one that the reference names. */
  async importAll(reference: string, key?: KeyPath): Promise<{ values: unknown[]; path: string }> {
    if (NAMED.test(reference)) {
      const { value, path } = await this.import(reference, key);
      return { values: [value], path };
    }
    const { exports, path } = await this.#load(reference, key);
    return { values: [...Object.values(exports), exports.default], path };
  }

  async #load(specifier: string, key?: KeyPath): Promise<{ exports: JsonObject; path: string }> {
    this.#jiti ??= this.#createJiti();
    const jiti = await this.#jiti;
    const url =
      jiti.esmResolve(specifier, { try: true }) ?? jiti.esmResolve(`./${specifier}`, { try: true });
    if (!url) {
      noteFile(dirname(resolve(this.directory, specifier)));
      const message = `Cannot find the module "${specifier}" from ${this.directory}. Check the path, or install the package there.`;
      throw new SetupError({ key, message });
    }
    const path = url.startsWith('file:') ? fileURLToPath(url) : url;
    noteFile(path);
    const exports = await cached(this.#modules, path, () => jiti.import<JsonObject>(path)).catch(
      (error) => {
        // A folder changes when the missing file appears in it.
        if (/MODULE_NOT_FOUND/.test(codeOf(error) ?? ''))
          for (const file of [path, ...ownModules()]) noteFile(dirname(file));
        throw new SetupError({ key, message: `Cannot load ${path}: ${withoutStack(error)}` });
      },
    );
    return { exports, path };
  }

  async #createJiti(): Promise<Jiti> {
    if (!packageFolder()) {
      const message =
        'A bundled program cannot load a module by its path. Import it in the program, or have the bundler leave openapi-mcp external.';
      throw new SetupError({ message });
    }
    return jitiFor(this.directory);
  }
}

function withoutStack(error: unknown): string {
  return errorWithPlace(error)
    .replace(/\s*Require stack:.*/s, '')
    .replace(/\s*\n\s*/g, ' ');
}
