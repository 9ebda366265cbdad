import schema from '../../schemas/config.schema.json' with { type: 'json' };

const { limits, transport, name, access, files } = schema.properties;
const { api } = schema.$defs;

/** The defaults of the config, from the schema that documents them. */
export const DEFAULTS = {
  name: name.default,
  timeoutMs: api.properties.timeoutMs.default,
  retries: api.properties.retries.default,
  transport: {
    host: transport.properties.host.default,
    port: transport.properties.port.default,
    path: transport.properties.path.default,
  },
  limits: {
    resultChars: limits.properties.resultChars.default,
    responseBytes: limits.properties.responseBytes.default,
    downloadBytes: 2 * 1024 ** 3,
    pages: limits.properties.pages.default,
    scriptMs: limits.properties.scriptMs.default,
    scriptBytes: limits.properties.scriptBytes.default,
    scriptCalls: limits.properties.scriptCalls.default,
    handlerTimeoutMs: limits.properties.handlerTimeoutMs.default,
    requestBytes: limits.properties.requestBytes.default,
    sessions: limits.properties.sessions.default,
    sessionIdleMs: limits.properties.sessionIdleMs.default,
  },
  files: {
    dir: files.properties.dir.default,
    minutes: files.properties.minutes.default,
    bytesPerCaller: files.properties.bytesPerCaller.default,
  },
  loginDays: access.properties.login.properties.days.default,
  callsPerMinuteOverHttp: 1200,
};

export type Limits = typeof DEFAULTS.limits;

/** Whoever has bounded the size of answers has meant downloads too. */
export function limitsOf(given: Partial<Limits> | undefined): Limits {
  const downloadBytes = given?.responseBytes ?? DEFAULTS.limits.downloadBytes;
  return withDefaults({ ...DEFAULTS.limits, downloadBytes }, given);
}

/** Settings over their defaults. In code, a key that is set to undefined counts as absent. */
export function withDefaults<Defaults extends object, Given extends object>(
  defaults: Defaults,
  given: Given | undefined,
): Defaults & Given {
  const set = Object.entries(given ?? {}).filter(([, value]) => value !== undefined);
  return { ...defaults, ...Object.fromEntries(set) } as Defaults & Given;
}
