// Which version of an API's document is taken: the one that is there now, unless it is worse than the last.

import { type Problem, SetupError, type Warn } from '../../base/errors.js';
import { LastCopies } from '../../cache/last-copies.js';
import type { ReadOptions } from '../api.js';
import { type ApiTools, loadApiTools } from './api-tools.js';
import type { ApiConnection } from './connection.js';
import { mayRegress, regressions } from './regressions.js';

/** A version that may serve. */
export interface Candidate {
  connection: ApiConnection;
  version: ApiTools;
  /** The version's downloads, if they may become the last good copy. */
  copies?: LastCopies;
}

export interface StartOptions extends Partial<Omit<ReadOptions, 'download'>> {
  onDownload?: (bytes: number) => void;
  /** Takes the document as it is now, never the last good copy. A regression is then only a warning. */
  checksDocument?: boolean;
}

/** At a reload. Throws where the new version is broken, or worse than the one that serves. */
export async function nextVersion(
  connection: ApiConnection,
  serving: ApiTools,
  options: Omit<ReadOptions, 'download'>,
): Promise<Candidate> {
  const copies = copiesOf(connection);
  const version = await loadApiTools(connection, { ...options, download: copies.download });
  const problems = regressions(serving, version);
  if (problems.length > 0) throw new SetupError(problems);
  return { connection, version, copies };
}

/** For an API with no version yet. The last good copy is read under today's config, so editing the config is no regression. */
export async function firstVersion(
  connection: ApiConnection,
  { warn = connection.environment.warn, onFile, onDownload, checksDocument }: StartOptions = {},
): Promise<Candidate> {
  const copies = copiesOf(connection, onDownload);
  const read = async (download: ReadOptions['download']) => {
    const warnings = heldWarnings(warn);
    const options = { download, onFile, warn: warnings.warn };
    const outcome = await loadApiTools(connection, options).catch((error: unknown) => {
      if (error instanceof SetupError) return error;
      throw error;
    });
    const take = (fitCopies?: LastCopies) => {
      warnings.release();
      if (outcome instanceof SetupError) throw outcome;
      return { connection, version: outcome, copies: fitCopies };
    };
    return { outcome, take };
  };

  const current = await read(copies.download);
  const { outcome } = current;
  const isBroken = outcome instanceof SetupError;
  const needsCopy = copies.isOutdated && (isBroken ? !checksDocument : mayRegress(outcome));
  const last = needsCopy ? await read(copies.restore) : undefined;
  if (!last || last.outcome instanceof SetupError) return current.take(copies);

  const problems = isBroken ? outcome.problems : regressions(last.outcome, outcome);
  if (problems.length === 0) return current.take(copies);
  const ending = checksDocument
    ? 'A server would keep to its last good copy.'
    : 'The last good copy serves.';
  for (const problem of problems) warn({ ...problem, message: `${problem.message} ${ending}` });
  return (checksDocument ? current : last).take();
}

/** Holds a version's warnings until `release`, when it is known whether the version serves. Later warnings pass at once. */
export function heldWarnings(warn: Warn) {
  const held: Problem[] = [];
  let current: Warn = (problem) => void held.push(problem);
  return {
    held,
    warn: (problem: Problem) => current(problem),
    release(told: readonly Problem[] = held) {
      current = warn;
      for (const problem of told) warn(problem);
    },
  };
}

/** Each config has a copy of its own: a version that one accepts may lose the restrictions of another. */
function copiesOf(connection: ApiConnection, onDownload?: StartOptions['onDownload']): LastCopies {
  const { config, key } = connection.entry;
  const { cache, configPath, directory } = connection.environment;
  const spec = typeof config.spec === 'string' ? config.spec : undefined;
  const owner = [configPath ?? directory, key, spec];
  return new LastCopies(connection.downloader(onDownload), cache, ['copy', owner]);
}
