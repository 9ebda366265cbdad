// The files that modules need: their own imports, and whole packages with their dependencies.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createJiti } from 'jiti';
import { transform } from 'sucrase';
import { messageOf, SetupError } from '../../base/errors.js';

const CODE = /\.[cm]?[jt]sx?$/;
const REQUIRED = /\brequire\(\s*(['"])([^'"\n]+)\1\s*\)/g;
const BESIDE_MODULE = /new URL\(\s*(['"])([^'"\n:]+)\1\s*,\s*import\.meta\.url\s*\)/g;

export class ModuleFiles {
  /** The project's own. */
  readonly own = new Set<string>();
  /** The folder of each package, where it is found: a link is not followed. */
  readonly packages = new Set<string>();

  /** Takes a reference as a config writes it, such as `./file.ts#name`. */
  addReference(reference: string, directory: string): void {
    const specifier = reference.replace(/#[\w$]+$/, '');
    const from = join(directory, 'index.js');
    if (this.#add(specifier, from) || this.#add(`./${specifier}`, from)) return;
    throw new SetupError({ message: `Cannot find the module "${specifier}" from ${directory}.` });
  }

  addFile(path: string): void {
    if (this.own.has(path)) return;
    this.own.add(path);
    if (!CODE.test(path)) return;
    const code = withRequires(path);
    // One that is missing may be optional, and would be missing without a bundle too.
    for (const [, , specifier = ''] of code.matchAll(REQUIRED)) this.#add(specifier, path);
    for (const [, , name = ''] of code.matchAll(BESIDE_MODULE)) {
      const beside = resolve(dirname(path), name);
      if (statSync(beside, { throwIfNoEntry: false })?.isFile()) this.addFile(beside);
    }
  }

  #add(specifier: string, from: string): boolean {
    if (isBuiltin(specifier) || /^openapi-mcp(\/|$)/.test(specifier)) return true;
    const name = /^(@[^/]+\/)?[^./#][^/]*/.exec(specifier)?.[0];
    if (name && this.#addPackage(name, dirname(from))) return true;
    const url = createJiti(from).esmResolve(specifier, { try: true });
    if (url) this.addFile(url.startsWith('file:') ? fileURLToPath(url) : url);
    return Boolean(url);
  }

  #addPackage(name: string, from: string): boolean {
    const folder = join(from, 'node_modules', name);
    if (!existsSync(join(folder, 'package.json')))
      return dirname(from) !== from && this.#addPackage(name, dirname(from));
    if (this.packages.has(folder)) return true;
    this.packages.add(folder);
    const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(
      readFileSync(join(folder, 'package.json'), 'utf8'),
    );
    for (const needed of Object.keys({
      ...dependencies,
      ...optionalDependencies,
      ...peerDependencies,
    })) {
      if (
        needed === 'openapi-mcp' ||
        this.#addPackage(needed, folder) ||
        !Object.hasOwn(dependencies ?? {}, needed)
      )
        continue;
      throw new SetupError({
        message: `Cannot find ${needed}, which ${name} needs. A bundle takes node_modules as npm lays it out: with pnpm, set node-linker=hoisted.`,
      });
    }
    return true;
  }
}

/** Imports of every kind become calls of `require`, and those of types are dropped. */
function withRequires(path: string): string {
  try {
    return transform(readFileSync(path, 'utf8'), { transforms: ['typescript', 'imports'] }).code;
  } catch (error) {
    throw new SetupError({ place: path, message: `Cannot read its imports: ${messageOf(error)}` });
  }
}
