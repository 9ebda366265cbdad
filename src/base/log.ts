import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { Batch } from './batch.js';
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
  };
  try {
    const stream = destination({ dest: file ?? STDERR, sync: true, mkdir: true });
    const batch = new Batch((text) => stream.write(secrets.redact(text)));
    return pino(options, {
      write: (line) => batch.write(line),
      flush: batch.flush,
    } as DestinationStream);
  } catch (error) {
    const message = `Cannot write the log to ${file}: ${messageOf(error)}`;
    throw new SetupError({ key: ['log', 'file'], message });
  }
}
