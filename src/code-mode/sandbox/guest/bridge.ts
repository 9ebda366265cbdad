// A script's environment. Each function in this folder is sent to QuickJS as its source text, so it can use
// nothing from outside itself but its arguments. A script may tamper with any of it: nothing that a script sends is trusted.

import type { HostFunctions } from '../host-functions.js';

/** The worker's callbacks. Only text and numbers cross. */
export interface Bridge {
  request(kind: 'call' | 'raw' | 'sleep' | 'cancel', name: string, json: string): number;
  log(json: string): void;
  finish(kind: 'value' | 'error' | 'rejection', text: string, stack: string): void;
  callHost(json: string): string;
}

/** Calls a host function, which runs in Node, outside QuickJS. */
export type CallHost = <Name extends keyof HostFunctions>(
  name: Name,
  ...args: Parameters<HostFunctions[Name]>
) => ReturnType<HostFunctions[Name]>;

/** Returns globals by name. A library is compiled only when a script uses one of its globals. */
export type Library = (callHost: CallHost) => Record<string, unknown>;
