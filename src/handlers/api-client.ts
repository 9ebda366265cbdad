// A handler's `context.api`. It sends and reads JSON text as the sandbox does, so that both have one behaviour.

import { toJson } from '../code-mode/sandbox/guest/to-json.js';
import { callForScript, type ScriptScope } from '../code-mode/script-calls.js';

export type ApiCall = (name: string, isRaw: boolean, given: unknown[]) => Promise<unknown>;

export function apiCall(scope: ScriptScope, signal: AbortSignal): ApiCall {
  // A second argument that is a number is the index that `map` adds.
  return async (name, isRaw, [args = {}, second]) => {
    if (Object(second) === second)
      throw new TypeError(
        `api.${name}() takes one object, with the request's body as its field "body". Nothing was sent.`,
      );
    const json = toJson(args, true) ?? 'null';
    const settlement = await callForScript({ name, json, isRaw }, scope, signal);
    const { value, error } = JSON.parse(settlement.json);
    if (error) throw Object.assign(new Error(error.message), error);
    return value;
  };
}

export function apiClient(send: ApiCall): object {
  const caller =
    (name: string, isRaw: boolean) =>
    (...given: unknown[]) =>
      send(name, isRaw, given);
  return new Proxy(
    {},
    {
      get: (_, name) =>
        typeof name === 'string' && name !== 'then' && name !== 'toJSON'
          ? Object.assign(caller(name, false), { raw: caller(name, true) })
          : undefined,
    },
  );
}
