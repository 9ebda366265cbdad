// The environment's variables, whose names mean the same on every system.

/** Those that Windows cannot hold beside one of its own, as `username` beside `USERNAME`. */
const keptApart = new Map<string, string | undefined>();

/** A host that cannot fill a placeholder of its own config passes it on as it is. That is no value. */
export function variable(name: string): string | undefined {
  if (isTakenForAnother(name)) return keptApart.get(name);
  const value = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
  return value && /^\$\{[\w.:-]+\}$/.test(value) ? undefined : value;
}

export function setVariable(name: string, value: string | undefined): void {
  if (isTakenForAnother(name)) keptApart.set(name, value);
  else if (value === undefined) delete process.env[name];
  else process.env[name] = value;
}

/**
 * Windows ignores letter case, and so would give the system's values for `username` and `path`.
 * Here only a name in capitals finds another spelling. `Path` is how Windows spells PATH.
 */
function isTakenForAnother(name: string): boolean {
  if (process.platform !== 'win32' || name === name.toUpperCase()) return false;
  if (!Object.hasOwn(process.env, name)) return false;
  return name === 'Path' || !Object.keys(process.env).includes(name);
}
