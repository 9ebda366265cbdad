// What a script finds around it. Each function in this folder is sent to QuickJS as its source text, so it can use
// nothing from outside itself but its arguments. A script may tamper with any of it: nothing that it sends is trusted.

import type { Lent } from '../host-functions.js';

/** The worker's callbacks. Only text and numbers cross. */
export interface Bridge {
  request(kind: 'call' | 'raw' | 'sleep' | 'cancel', name: string, json: string): number;
  log(json: string): void;
  finish(kind: 'value' | 'error' | 'rejection', text: string, stack: string): void;
  lend(json: string): string;
}

/** Calls one of Node's own functions. */
export type Borrow = <Name extends keyof Lent>(
  name: Name,
  ...args: Parameters<Lent[Name]>
) => ReturnType<Lent[Name]>;

/** Gives globals by their names. It is compiled only when a script uses one of them. */
export type Library = (borrow: Borrow) => Record<string, unknown>;
