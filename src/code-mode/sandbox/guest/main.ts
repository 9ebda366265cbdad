import type { Bridge, CallHost } from './bridge.js';
import type { replaceClockAndRandom } from './clock-and-random.js';
import type { replaceLocaleMethods } from './intl.js';
import type { watchPromises } from './promises.js';
import type { toJson } from './to-json.js';

interface Parts {
  toJson: typeof toJson;
  watchPromises: typeof watchPromises;
  replaceClockAndRandom: typeof replaceClockAndRandom;
  replaceLocaleMethods: typeof replaceLocaleMethods;
  /** The source of each `Library`, with the names of its globals. */
  libraries: [source: string, names: string[]][];
}

/** Sets up the globals, and returns the methods by which the worker drives the script. */
export function setUpGuest(parts: Parts, bridge: Bridge) {
  const { watch, unhandled } = parts.watchPromises();
  const clockAndSeed = parts.replaceClockAndRandom();
  const waiting = new Map<
    number,
    { resolve(value: unknown): void; reject(error: Error): void; site: Error }
  >();
  const answerTo = (id: number) => {
    const site = new Error();
    return new Promise((resolve, reject) => waiting.set(id, { resolve, reject, site }));
  };

  // A second argument that is a number is the index that `map` adds.
  const caller =
    (name: string, kind: 'call' | 'raw') =>
    (args: unknown = {}, second?: unknown) => {
      if (Object(second) === second)
        throw new TypeError(
          `api.${name}() takes one object, with the request's body as its field "body". Nothing was sent.`,
        );
      return new Proxy(answerTo(bridge.request(kind, name, parts.toJson(args, true) ?? 'null')), {
        get(promise, key) {
          if (key === 'constructor' || key === Symbol.toStringTag) return Reflect.get(promise, key);
          if (key === 'then' || key === 'catch' || key === 'finally')
            return promise[key].bind(promise);
          throw new TypeError(
            `api.${name}() gives a promise. Put await before it, as in (await api.${name}(…)).`,
          );
        },
      });
    };
  const api = new Proxy(
    {},
    {
      get: (_, name) =>
        typeof name === 'string' && name !== 'then' && name !== 'toJSON'
          ? Object.assign(caller(name, 'call'), { raw: caller(name, 'raw') })
          : undefined,
    },
  );

  const startTimer = (ms: unknown) => bridge.request('sleep', '', String(ms));
  const timers = {
    sleep: (ms: unknown) => answerTo(startTimer(ms)),
    setTimeout(work: (...args: unknown[]) => unknown, ms: unknown, ...args: unknown[]) {
      const id = startTimer(ms);
      void answerTo(id).then(() => work(...args));
      return id;
    },
    clearTimeout: (id: number) => waiting.delete(id) && bridge.request('cancel', '', String(id)),
  };

  const show = (value: unknown) => {
    try {
      return (typeof value === 'object' && parts.toJson(value)) || String(value);
    } catch (error) {
      return `(${error})`;
    }
  };
  const print = (...values: unknown[]) => bridge.log(JSON.stringify(values.map(show).join(' ')));
  const console = Object.fromEntries(
    ['log', 'info', 'warn', 'error', 'debug', 'table', 'dir'].map((name) => [name, print]),
  );
  Object.assign(globalThis, { api, console, $watch: watch }, timers);

  const callHost: CallHost = (name, ...args) => {
    const { value, error } = JSON.parse(bridge.callHost(JSON.stringify([name, ...args])));
    if (!error) return value;
    throw Object.assign(new ({ TypeError, RangeError }[String(error.name)] ?? Error)(), error);
  };
  parts.replaceLocaleMethods(callHost);
  for (const [source, names] of parts.libraries) {
    let library: Record<string, unknown> | undefined;
    for (const name of names) {
      Object.defineProperty(globalThis, name, {
        configurable: true,
        get() {
          library ??= Function(`return ${source}`)()(callHost);
          return library?.[name];
        },
        set: (value) => Object.defineProperty(globalThis, name, { value, writable: true }),
      });
    }
  }

  const fail = (kind: 'error' | 'rejection', error: unknown) =>
    error instanceof Error
      ? bridge.finish(kind, `${error.name}: ${error.message}`, String(error.stack))
      : bridge.finish(kind, show(error), '');
  return {
    start(main: () => Promise<unknown>, json: string, args: string) {
      Object.assign(clockAndSeed, JSON.parse(json));
      if (args) Object.assign(globalThis, { args: JSON.parse(args) });
      main()
        .then((value) => bridge.finish('value', parts.toJson(value) ?? '', ''))
        .catch((error) => fail('error', error));
    },
    settle(id: number, json: string, time: number) {
      const waiter = waiting.get(id);
      waiting.delete(id);
      clockAndSeed.now = Math.max(clockAndSeed.now, time);
      const { value, error } = JSON.parse(json);
      if (error) waiter?.reject(Object.assign(waiter.site, error));
      else waiter?.resolve(value);
    },
    reportRejection() {
      const [first] = unhandled.values();
      if (unhandled.size > 0) fail('rejection', first);
    },
  };
}
