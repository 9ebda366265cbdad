import { type KeyPath, type Problem, SetupError } from '../base/errors.js';
import { asObject } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { ruleProblems } from './rules.js';
import { type Fault, type Subject, schemaFaults } from './schema-faults.js';
import { withJsonSchemas } from './standard-schemas.js';

export interface Checked {
  /** The value, or a copy with the mends made. */
  value: unknown;
  problems: Problem[];
}

/** How the file spells a scalar: `1.0` and `007` mean more as text than as numbers. */
export type Spelling = (key: KeyPath) => string | undefined;

const FUNCTION_KEYS = new Set<unknown>(['handler', 'list', 'setup', 'close']);
const MOST_MENDING_ROUNDS = 3;

/** Checks a config, or a part of one, and mends the values that have one sensible reading. */
export function check(subject: Subject, input: unknown, spelling?: Spelling): Checked {
  const unconverted: Problem[] = [];
  let value = withToolSchemas(subject, input, unconverted);
  let faults = faultsOf(subject, value);
  for (let round = 0; round < MOST_MENDING_ROUNDS && faults.length > 0; round++) {
    for (const fault of faults) {
      const mend = mendFor(fault, valueAt(value, fault.key), spelling);
      if (mend) value = replaced(value, fault.key, mend.value);
    }
    faults = faultsOf(subject, value);
  }
  const problems = faults.map(({ key, message }) => ({ key, message }));
  return { value, problems: [...unconverted, ...problems, ...ruleProblems(subject, value)] };
}

function withToolSchemas(subject: Subject, value: unknown, problems: Problem[]): unknown {
  if (subject === 'tool') return withJsonSchemas(value, [], problems);
  const key = subject === 'config' ? 'extraTools' : 'tools';
  const tools = asObject(value)[key];
  if (!Array.isArray(tools)) return value;
  return replaced(
    value,
    [key],
    tools.map((tool, index) => withJsonSchemas(tool, [key, index], problems)),
  );
}

/** JSON Schema has no type for a function, which code may give in place of a module's name. */
function faultsOf(subject: Subject, value: unknown): Fault[] {
  return schemaFaults(subject, value).filter(({ key, wanted }) => {
    // A package that is given in code is checked when it is registered.
    if (key[0] === 'handlers' && key.length > 2) return false;
    const takesFunction = FUNCTION_KEYS.has(key.at(-1)) || key.at(-2) === 'complete';
    return !(wanted && takesFunction && typeof valueAt(value, key) === 'function');
  });
}

function mendFor({ key, wanted }: Fault, given: unknown, spelling?: Spelling) {
  if (!wanted || key.length === 0) return undefined;
  // A key with nothing after it, or with an empty variable, is as good as absent.
  const isBlank = given === null || given === '';
  if (isBlank && typeof key.at(-1) === 'string') {
    return mayBeBlank(key) ? { value: undefined } : undefined;
  }
  if (wanted.includes('string') && (typeof given === 'number' || typeof given === 'boolean')) {
    return FUNCTION_KEYS.has(key.at(-1)) ? undefined : { value: spelling?.(key) ?? String(given) };
  }
  if (typeof given !== 'string') return undefined;
  if (wanted.includes('number') && /^\s*-?\d+(\.\d+)?\s*$/.test(given))
    return { value: Number(given) };
  if (wanted.includes('integer') && /^\s*-?\d+\s*$/.test(given)) return { value: Number(given) };
  if (wanted.includes('boolean') && /^(true|false)$/i.test(given)) {
    return { value: /t/i.test(given) };
  }
  return undefined;
}

/** Dropping these would open up what their writer meant to close. */
function mayBeBlank(key: KeyPath): boolean {
  return (
    ![
      'access',
      'rolesPermitted',
      'rolesRequired',
      'include',
      'readOnly',
      'calls',
      'internal',
    ].includes(String(key.at(-1))) && !(key[0] === 'access' && key.at(-1) === 'scopes')
  );
}

/** A copy with one value changed, or removed if it is undefined. The original is the caller's. */
export function replaced(root: unknown, [step, ...rest]: KeyPath, value: unknown): unknown {
  if (step === undefined) return value;
  const child = replaced(valueAt(root, [step]), rest, value);
  if (Array.isArray(root)) return root.with(Number(step), child);
  const { [step]: _, ...others } = asObject(root);
  return child === undefined ? others : { ...asObject(root), [step]: child };
}

/** The mended value, or a SetupError whose problems stand under `key`, at `place`. */
export function checked<T>(
  subject: Subject,
  input: unknown,
  { key = [], place }: Omit<Problem, 'message'> = {},
): T {
  const { value, problems } = check(subject, input);
  if (problems.length === 0) return value as T;
  throw new SetupError(
    problems.map((problem) => ({ ...problem, place, key: [...key, ...(problem.key ?? [])] })),
  );
}
