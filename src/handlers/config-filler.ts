import { CallError } from '../base/errors.js';
import { asObject, isPlainObject, type JsonObject, own, textOf } from '../base/json/json.js';
import {
  type Placeholder,
  parsePlaceholders,
  standInFor,
  variableFor,
} from '../base/placeholders.js';
import { looksLikeKey, namesSecret } from '../base/secrets/secret-signs.js';
import type { Secrets } from '../base/secrets/secrets.js';

/** A piece of filled text. What came from an argument is the model's, and is not trusted. */
export interface Piece {
  text: string;
  argument?: string;
}

/** Fills the placeholders of a `handler.config` for one call, in one pass. */
export class ConfigFiller {
  readonly #declared: JsonObject;

  constructor(
    inputSchema: JsonObject,
    private readonly args: JsonObject,
    /** Nothing is sent, so a variable may be unset. */
    private readonly isOffline = false,
  ) {
    this.#declared = asObject(inputSchema.properties);
  }

  /** Undefined for a value that is only an optional argument, where that was not given. */
  value(template: unknown): unknown {
    if (Array.isArray(template)) {
      return template.map((item) => this.value(item)).filter((item) => item !== undefined);
    }
    if (isPlainObject(template)) {
      const entries = Object.entries(template).map(([key, item]) => [key, this.value(item)]);
      return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
    }
    // In code, a config may hold a client or a connection, which is passed on as it is.
    if (typeof template !== 'string') return template;
    const [first, ...others] = parsePlaceholders(template);
    if (
      typeof first === 'object' &&
      others.length === 0 &&
      Object.hasOwn(this.#declared, first.name)
    ) {
      const given = own(this.args, first.name);
      return given === undefined ? variableFor(first) : given;
    }
    return this.pieces(template)
      .map(({ text }) => text)
      .join('');
  }

  pieces(template: string): Piece[] {
    let before = '';
    return parsePlaceholders(template).map((piece) => {
      const filled = typeof piece === 'string' ? { text: piece } : this.#fill(piece, before);
      before += filled.text;
      return filled;
    });
  }

  #fill(placeholder: Placeholder, before: string): Piece {
    const { name } = placeholder;
    const isDeclared = Object.hasOwn(this.#declared, name);
    const given = isDeclared ? own(this.args, name) : undefined;
    if (given !== undefined) return { text: textOf(given), argument: name };
    const text = variableFor(placeholder);
    if (text !== undefined) return { text };
    if (isDeclared) throw new CallError('invalid', `The argument ${name} is needed here. Give it.`);
    if (this.isOffline) return { text: standInFor(name, before) };
    throw new CallError(
      'error',
      `The environment variable ${name} is not set. The tool's handler.config needs it.`,
    );
  }
}

/** Marks as secret the variables that have a secret's name or looks, or stand under such a name. */
export function noteSecrets(template: unknown, secrets: Secrets, key = ''): void {
  if (Array.isArray(template) || isPlainObject(template)) {
    for (const [name, item] of Object.entries(template)) noteSecrets(item, secrets, name);
  }
  if (typeof template !== 'string') return;
  for (const piece of parsePlaceholders(template)) {
    if (typeof piece === 'string') continue;
    const value = variableFor({ name: piece.name }) ?? '';
    if (namesSecret(key)) secrets.add(value);
    else if (namesSecret(piece.name) || looksLikeKey(piece.name, value))
      secrets.addIfDistinctive(value);
  }
}
