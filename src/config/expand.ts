import { randomUUID } from 'node:crypto';
import type { KeyPath, Problem } from '../base/errors.js';
import { isObject, isPlainObject, mapValues } from '../base/json/json.js';
import type { Placeholder } from '../base/placeholders.js';
import { parsePlaceholders, standInFor, variableFor } from '../base/placeholders.js';
import { namesSecret } from '../base/secrets/secret-signs.js';
import { isStandard } from './standard-schemas.js';

/** A variable that gave no text, and the key that it stands in. */
export interface EmptyVariable {
  name: string;
  key: KeyPath;
}

export interface Expanded {
  value: unknown;
  /** The values of those variables whose names mark them as secret. */
  secrets: string[];
  /** The variables that are set or have no fallback: those that the config depends on. */
  needed: string[];
  empty: EmptyVariable[];
  problems: Problem[];
}

/** What is filled at each call, is the user's own text, or belongs to code. */
const LEFT_ALONE =
  /^(bundle|extraTools\.\d+\.(handler\.config|script)|extraPrompts\.\d+\.template|extraResources\.\d+\.text|openapi(\.\d+)?\.spec\..*)$/;

/** The keys whose values matter only to a real API or provider. */
const ONLINE_ONLY =
  /^(access\.|cluster\.secret$|openapi(\.\d+)?\.(baseUrl$|(credentials|serverVariables|(operations\..+\.)?(headers|query))\.))/;

function offlineValue(name: string, key: KeyPath, before: string): string | undefined {
  if (!ONLINE_ONLY.test(key.join('.'))) return undefined;
  if (/(url|uri|issuer)$/i.test(String(key.at(-1)))) return standInFor(name, before);
  // A key that admits callers must not be one that they can guess.
  return key[0] === 'openapi' ? standInFor(name) : randomUUID();
}

/** Fills `${NAME}` from the environment, in one pass. Offline, a variable that only the network needs may be unset or empty. */
export function expandVariables(config: unknown, isOffline = false, isReplayed = false): Expanded {
  const secrets: string[] = [];
  const needed = new Set<string>();
  const empty: EmptyVariable[] = [];
  const problems: Problem[] = [];

  function expand(value: unknown, key: KeyPath): unknown {
    if (key[0] === 'handlers' && isObject(value)) return value;
    if (LEFT_ALONE.test(key.join('.'))) return value;
    if (
      key[0] === 'extraTools' &&
      (isStandard(value) || (isObject(value) && !isPlainObject(value)))
    )
      return value;
    if (typeof value === 'string') return expandText(value, key);
    if (Array.isArray(value)) return value.map((item, index) => expand(item, [...key, index]));
    return isObject(value) ? mapValues(value, (item, name) => expand(item, [...key, name])) : value;
  }

  function expandText(text: string, key: KeyPath): string {
    const fill = (piece: string | Placeholder, before: string) => {
      if (typeof piece === 'string') return piece;
      const { name } = piece;
      const value = variableFor(piece);
      if (piece.fallback === undefined || value !== piece.fallback) needed.add(name);
      if (value && value !== piece.fallback && namesSecret(name)) secrets.push(value);
      const isMissing = isOffline && !value && piece.fallback === undefined;
      // A recording holds the documents too.
      const isRecorded = isReplayed && /^openapi(\.\d+)?(\.spec)?$/.test(key.join('.'));
      const standIn =
        isMissing && (isRecorded ? standInFor(name, before) : offlineValue(name, key, before));
      if (standIn) return standIn;
      if (value === '') empty.push({ name, key });
      if (value !== undefined) return value;
      const message = `The environment variable ${name} is not set. Set it, put it in a .env file beside the config, or write \${${name}:-fallback}.`;
      problems.push({ key, message });
      return '';
    };
    return parsePlaceholders(text).reduce<string>((done, piece) => done + fill(piece, done), '');
  }

  return { value: expand(config, []), secrets, needed: [...needed], empty, problems };
}
