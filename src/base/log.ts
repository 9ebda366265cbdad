import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { messageOf, SetupError } from './errors.js';
import type { Secrets } from './secrets.js';

export type Log = Logger;

export interface LogOptions {
  level?: string;
  file?: string;
}

const STDERR = 2;

/** JSON lines on standard error or in a file, never on standard output, with no secret in them. */
export function createLog({ level = 'info', file }: LogOptions, secrets: Secrets): Log {
  const options = {
    level,
    base: undefined,
    timestamp: stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
    hooks: { streamWrite: (line: string) => secrets.redact(line) },
  };
  try {
    return pino(options, destination({ dest: file ?? STDERR, sync: true, mkdir: true }));
  } catch (error) {
    const message = `Cannot write the log to ${file}: ${messageOf(error)}`;
    throw new SetupError({ key: ['log', 'file'], message });
  }
}
