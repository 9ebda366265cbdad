import { formatKey, type KeyPath, type Problem, SetupError } from '../base/errors.js';
import { didYouMean } from '../base/wording.js';
import { isSameSlot, type Operation, type Parameter } from '../openapi/operation.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import type { CredentialOf, CredentialSetting } from './create.js';
import type { Credential, CredentialContext, PersonLogin } from './credential.js';
import { faultOfPlacement } from './token.js';

/** The credentials of one API, and which of them go with which operation. */
export class ApiCredentials {
  readonly #credentials = new Map<string, Credential>();
  readonly #key: KeyPath;
  /** Those that the document has no scheme for, and that go with every operation that takes any. */
  readonly #extras: Credential[] = [];

  constructor(
    private readonly schemes: ReadonlyMap<string, SecurityScheme>,
    settings: Readonly<Record<string, CredentialSetting>>,
    context: CredentialContext,
    credentialOf: CredentialOf,
  ) {
    this.#key = context.key;
    const problems: Problem[] = [];
    for (const [name, setting] of Object.entries(settings)) {
      try {
        const key = [...context.key, name];
        const credential = credentialOf(setting, this.#schemeFor(name, setting), {
          ...context,
          key,
        });
        const message = credential?.slot && faultOfPlacement(credential.slot);
        if (message) context.warn({ key, message });
        if (credential) this.#credentials.set(name, credential);
        if (credential && schemes.size > 0 && !schemes.has(name)) this.#extras.push(credential);
      } catch (error) {
        if (!(error instanceof SetupError)) throw error;
        problems.push(...error.problems);
      }
    }
    if (problems.length > 0) throw new SetupError(problems);
  }

  /** By the name of their scheme. */
  get logins(): [name: string, login: PersonLogin][] {
    return [...this.#credentials].flatMap(([name, { login }]) =>
      login ? [[name, login] as [string, PersonLogin]] : [],
    );
  }

  get names(): string[] {
    return [...this.#credentials.keys()];
  }

  named(name: string): Credential | undefined {
    return this.#credentials.get(name);
  }

  /** The first alternative that is fully configured, a usable one before others, or else the one that comes closest. */
  credentialsFor(
    { security, parameters }: Operation,
    isUsable = (_: Credential) => true,
  ): Credential[] {
    const alternatives = security ?? [[...this.#credentials.keys()]];
    const configured = (names: readonly string[]) =>
      names.flatMap((name) => this.#credentials.get(name) ?? []);
    const whole = alternatives.filter(
      (names) => names.length > 0 && this.#missing(names).length === 0,
    );
    const complete = whole.find((names) => configured(names).every(isUsable)) ?? whole[0];
    const closest = alternatives.map(configured).sort((a, b) => b.length - a.length)[0] ?? [];
    const declared = [...this.#credentials.values()].filter(({ slot }) =>
      parameters.some((parameter) => slot && isSameSlot(slot, parameter)),
    );
    const extras = alternatives.length > 0 ? this.#extras : [];
    const all = [
      ...new Set([
        ...(complete ? configured(complete) : closest),
        ...declared,
        ...extras,
        ...this.#standIn(alternatives),
      ]),
    ];
    const isRival = ({ slot: a }: Credential, { slot: b }: Credential) =>
      a && b && isSameSlot(a, b);
    return all.filter((one, index) => !all.slice(0, index).some((other) => isRival(one, other)));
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
    if (this.#standIn(alternatives).length > 0) return undefined;
    if (missing.length === 0 && this.#credentials.size > 0) return undefined;
    const keys = missing.map((names) =>
      names.map((name) => formatKey([...this.#key, name])).join(' and '),
    );
    const fallback = formatKey([...this.#key.slice(0, -1), 'headers', 'Authorization']);
    return `No credential is configured for this. Set ${keys.join(', or ') || fallback} in the server's config.`;
  }

  /** A bearer token, for an operation with no configured scheme that takes OAuth: documents name OAuth alone to state scopes. */
  #standIn(alternatives: readonly (readonly string[])[]): Credential[] {
    const names = alternatives.flat();
    const takesOAuth = names.some((name) => this.schemes.get(name)?.type === 'oauth');
    if (!takesOAuth || names.some((name) => this.#credentials.has(name))) return [];
    const bearer = [...this.#credentials].find(([name]) => {
      const scheme = this.schemes.get(name);
      return scheme?.type === 'bearer' && scheme.prefix === 'Bearer';
    });
    return bearer ? [bearer[1]] : [];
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
    // Sessions and signatures are often left out of a document that has other schemes.
    const { login, handler, aws, username, tokenUrl, issuer } =
      typeof setting === 'object' ? setting : {};
    if (this.schemes.size === 0 || (login ?? handler ?? aws)) {
      const isBasic = username !== undefined && !tokenUrl && !issuer;
      return isBasic ? { type: 'basic' } : { type: 'bearer', prefix: 'Bearer' };
    }
    const names = [...this.schemes.keys()];
    const message = `The document has no such security scheme.${didYouMean(name, names)} It has: ${names.join(', ')}.`;
    throw new SetupError({ key: [...this.#key, name], message });
  }
}
