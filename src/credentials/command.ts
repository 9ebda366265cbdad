import { formatKey } from '../base/errors.js';
import { REDACTED } from '../base/secrets/secrets.js';
import { oneLine, shorten } from '../base/wording.js';
import { ApiSignInError } from '../oauth/context.js';
import { lifetimeOf } from '../oauth/lifetime.js';
import { batchCommand, findBatchFile } from './batch-file.js';
import { type CredentialContext, signInTimeMs } from './credential.js';
import { hiding } from './hiding.js';
import { Renewable } from './renewable.js';
import type { TokenSource } from './token.js';

const LONGEST_OUTPUT = 1024 * 1024;

/** A token that a program prints. It is kept until it expires or is turned down. */
export function commandSource(command: readonly string[], context: CredentialContext): TokenSource {
  const hide = hiding(context.secrets);
  return new Renewable(async () => {
    const token = await outputOf(command, context);
    if (token === '' || /\p{Cc}/u.test(token))
      throw commandFailure(command, context, 'must print a token on one line, and nothing else.');
    return { value: hide(token), ...lifetimeOf(token) };
  });
}

export function commandFailure(
  [program]: readonly string[],
  { key }: CredentialContext,
  reason: string,
): ApiSignInError {
  return new ApiSignInError(
    `The command ${program}, of ${formatKey(key)}, ${reason} The API was not called.`,
  );
}

/** Runs a program in the config's folder. Its arguments stay text. */
export async function outputOf(
  command: readonly string[],
  context: CredentialContext,
): Promise<string> {
  const timeout = signInTimeMs(context);
  const failure = (reason: string) => commandFailure(command, context, reason);
  const [name = '', ...given] = command;
  const batchFile = findBatchFile(name, context.directory);
  if (batchFile && given.some((one) => /[\r\n]/.test(one)))
    throw failure('is a batch file, whose arguments can have no line break.');
  const [program = '', ...args] = batchFile ? batchCommand(batchFile, given) : command;
  const { execFile } = await import('node:child_process');
  const options = {
    cwd: context.directory,
    timeout,
    killSignal: 'SIGKILL',
    maxBuffer: LONGEST_OUTPUT,
    windowsHide: true,
    windowsVerbatimArguments: batchFile !== undefined,
  } as const;
  return new Promise<string>((resolve, reject) => {
    const child = execFile(program, args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout.trim());
      if (error.code === 'ENOENT')
        return reject(failure("was not found. Give its full path: a host's PATH is short."));
      if (error.killed) return reject(failure(`did not end within ${timeout} ms.`));
      // What it says of its failure may hold a token that this server has never seen.
      const said = oneLine(stderr).replace(/[\w+/=.~-]{20,}/g, (word) =>
        /\d/.test(word) && !/^[./]/.test(word) ? REDACTED : word,
      );
      context.secrets.addIfDistinctive(stdout.trim());
      reject(failure(`failed (${error.code ?? error.signal}). ${shorten(said, 500)}`.trim()));
    });
    child.stdin?.on('error', () => {}).end();
  });
}
