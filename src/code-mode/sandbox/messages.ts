// The server and a script's worker take turns: each command is answered by one step.

export type Command =
  /** Compiles the code, and does not run it. */
  | { kind: 'check'; code: string }
  /** `args` is the JSON of a saved script's arguments. */
  | { kind: 'start'; code: string; args?: string; now: number; seed: number[] }
  /** `json` is `{ value }`, or `{ error: { message, status, body } }`. */
  | { kind: 'settle'; id: number; json: string; now: number };

export type ScriptRequest =
  | { kind: 'call'; id: number; name: string; json: string; isRaw: boolean }
  | { kind: 'sleep'; id: number; ms: number }
  | { kind: 'cancel'; id: number };

/** `json` is absent where the script returned nothing. */
export type ScriptOutcome = { json?: string } | ScriptFailure;

export interface ScriptFailure {
  error: string;
  line?: number;
}

/** What a script did until it had to wait. */
export interface ScriptStep {
  requests: ScriptRequest[];
  log: string[];
  outcome?: ScriptOutcome;
  /** The first promise rejection that is still unhandled. */
  rejection?: ScriptFailure;
}

/** Tells an idle worker to prepare a new machine for the next script. */
export const RESET = 'reset';
