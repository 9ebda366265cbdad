import { formatKey, type KeyPath, type Problem, SetupError } from '../base/errors.js';
import { didYouMean } from '../base/wording.js';
import { isSameSlot, type Operation, type Parameter } from '../openapi/operation.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import {
  type Credential,
  type CredentialContext,
  type CredentialSetting,
  createCredential,
} from './credential.js';

/** The credentials of one API, and which of them go with which operation. */
export class ApiCredentials {
  readonly #credentials = new Map<string, Credential>();
  readonly #key: KeyPath;

  constructor(
    private readonly schemes: ReadonlyMap<string, SecurityScheme>,
    settings: Readonly<Record<string, CredentialSetting>>,
    context: CredentialContext,
  ) {
    this.#key = context.key;
    const problems: Problem[] = [];
    for (const [name, setting] of Object.entries(settings)) {
      try {
        const key = [...context.key, name];
        const credential = createCredential(setting, this.#schemeFor(name, setting), {
          ...context,
          key,
        });
        if (credential) this.#credentials.set(name, credential);
      } catch (error) {
        if (!(error instanceof SetupError)) throw error;
        problems.push(...error.problems);
      }
    }
    if (problems.length > 0) throw new SetupError(problems);
  }

  /** The first alternative that is fully configured, or else the one that comes closest. */
  credentialsFor({ security, parameters }: Operation): Credential[] {
    const alternatives = security ?? [[...this.#credentials.keys()]];
    const configured = (names: readonly string[]) =>
      names.flatMap((name) => this.#credentials.get(name) ?? []);
    const complete = alternatives.find(
      (names) => names.length > 0 && this.#missing(names).length === 0,
    );
    const closest = alternatives.map(configured).sort((a, b) => b.length - a.length)[0] ?? [];
    const declared = [...this.#credentials.values()].filter((credential) =>
      parameters.some((parameter) => isSameSlot(credential, parameter)),
    );
    const all = [...(complete ? configured(complete) : closest), ...declared];
    return all.filter((one, index) => all.findIndex((other) => isSameSlot(one, other)) === index);
  }

  /** Whether a parameter is only the document's second way of asking for an API key. */
  covers(parameter: Parameter, operation: Operation): boolean {
    for (const [name, scheme] of this.schemes) {
      if (scheme.type !== 'apiKey' || !isSameSlot(scheme, parameter)) continue;
      const isAskedFor = operation.security?.some((names) => names.includes(name)) ?? true;
      if (isAskedFor || !parameter.required || this.#credentials.has(name)) return true;
    }
    return false;
  }

  /** Where the config has these credentials. */
  keysOf(credentials: readonly Credential[]): string[] {
    const named = [...this.#credentials].filter(([, credential]) =>
      credentials.includes(credential),
    );
    return named.map(([name]) => formatKey([...this.#key, name]));
  }

  /** What to tell of a refusal, where the config lacks what the operation asks for. */
  adviceFor({ security }: Operation): string | undefined {
    const everyScheme = [...this.schemes.keys()].map((name) => [name]);
    const alternatives = (security?.length ? security : everyScheme).filter(
      (names) => names.length > 0,
    );
    const missing = alternatives.map((names) => this.#missing(names));
    if (missing.some((names) => names.length === 0)) return undefined;
    if (missing.length === 0 && this.#credentials.size > 0) return undefined;
    const keys = missing.map((names) =>
      names.map((name) => formatKey([...this.#key, name])).join(' and '),
    );
    const fallback = formatKey([...this.#key.slice(0, -1), 'headers', 'Authorization']);
    return `No credential is configured for this. Set ${keys.join(', or ') || fallback} in the server's config.`;
  }

  #missing(names: readonly string[]): string[] {
    return names.filter(
      (name) => !this.#credentials.has(name) && this.schemes.get(name)?.type !== 'mutualTLS',
    );
  }

  #schemeFor(name: string, setting: CredentialSetting): SecurityScheme {
    const scheme = this.schemes.get(name);
    if (scheme) return scheme;
    // Some documents, such as GitHub's, define no scheme. The setting's own form then decides.
    if (this.schemes.size === 0) {
      const isBasic = typeof setting === 'object' && 'username' in setting;
      return isBasic ? { type: 'basic' } : { type: 'bearer', prefix: 'Bearer' };
    }
    const names = [...this.schemes.keys()];
    const message = `The document has no such security scheme.${didYouMean(name, names)} It has: ${names.join(', ')}.`;
    throw new SetupError({ key: [...this.#key, name], message });
  }
}
