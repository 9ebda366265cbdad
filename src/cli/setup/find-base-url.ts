// Where the API is: a self-hosted product's document often names its maker's host, or a path that a proxy has changed.

import { placeOf } from '../../base/files.js';
import { chooseServer } from '../../openapi/servers.js';
import type { Read } from './first-test.js';
import type { Finding, Probe } from './probe.js';

const READS_FOR_EACH_BASE = 3;
const MOST_BASES = 8;

export interface BaseUrlQuestion {
  /** The server that the document gives its operations, and all that it lists. */
  named: URL | undefined;
  servers: readonly unknown[];
  /** What the user's address led to. */
  documentUrl: URL;
  /** What the user gave, where that may be the API itself. */
  address?: URL;
  reads: readonly Read[];
  probe: Probe;
  /** A secret of the command line went with the download. */
  hasSecret: boolean;
}

/** `url` is absent where the document's own server stands. */
export async function findBaseUrl(
  question: BaseUrlQuestion,
): Promise<{ url?: URL; note?: string }> {
  const { named, servers, documentUrl, address, probe, hasSecret } = question;
  const listed = [named, ...servers.map((one) => chooseServer([one], {}, documentUrl))].find(
    (url) => url?.origin === probe.origin,
  );
  const first = listed ?? new URL(probe.origin + (named?.pathname ?? '/'));
  const reads = question.reads.slice(0, READS_FOR_EACH_BASE);
  const outcomes: Finding[] = [];
  const choose = (url: URL, reason: string) =>
    url.href === named?.href
      ? {}
      : {
          url,
          note: `The document names ${named ? shown(named) : 'no server'}, but ${reason}, so baseUrl is ${shown(url)}.`,
        };

  const given = address && new URL(probe.origin + address.pathname.replace(/\/$/, ''));
  const bases = basesFrom(first, documentUrl);
  // The address counts where the document lies above it, and names no path of its own.
  const isKept =
    given &&
    first.pathname === '/' &&
    !documentUrl.pathname.startsWith(given.pathname.replace(/\/?$/, '/'));
  const found: { base: URL; read: Read; outcome: Finding }[] = [];
  let isAddressMissing = false;
  for (const base of isKept ? [...bases, given] : bases) {
    for (const read of reads) {
      const outcome = await probe.read(read, base);
      outcomes.push(outcome);
      if (base === given) isAddressMissing ||= outcome.kind === 'missing';
      if (!isLikeAnApi(outcome)) continue;
      if (outcome.kind === 'answered' && base === listed) return choose(base, 'lists this one too');
      const nonsense = await probe.readNonsense(base);
      if (nonsense.kind === outcome.kind && nonsense.status === outcome.status) continue;
      if (outcome.kind === 'answered')
        return choose(base, `${read.tool.name} is at the origin that gave it`);
      found.push({ base, read, outcome });
    }
    // With no credential, a read that asks for one is as good as a success.
    if (!hasSecret && found.some(({ outcome }) => outcome.status === 401)) break;
  }

  const best = found.find(({ outcome }) => outcome.kind === 'refused') ?? found[0];
  if (best) return choose(best.base, `${best.read.tool.name} is at the origin that gave it`);
  if (isKept && !isAddressMissing && (listed || !named))
    return choose(given, 'you gave this address');
  if (listed) return choose(listed, 'lists this one too');
  // A file host that wants the URL's own password refuses everything else too.
  const isApi = (one: Finding) =>
    one.kind !== 'missing' && (one.isJson || (one.status === 401 && !documentUrl.username));
  if (!named || outcomes.some(isApi)) return choose(first, 'its own origin answers as an API does');
  const wasHeard = outcomes.some(({ kind }) => kind !== 'none');
  if (!wasHeard && hasSecret) return choose(first, 'your credential was given for its own origin');
  const finding = wasHeard
    ? `${probe.origin} has the document, but none of the reads that were tried`
    : `Nothing shows whether ${probe.origin} serves the API`;
  return {
    note: `${finding}, so baseUrl is the document's ${shown(named)}. If the API is your own, change that before any call.`,
  };
}

function isLikeAnApi({ kind, isJson }: Finding): boolean {
  return kind === 'answered' || kind === 'refused' || (kind === 'failed' && isJson === true);
}

/** After `first`, the document's folder and those above it, each also with the path of `first`. */
function basesFrom(first: URL, documentUrl: URL): URL[] {
  const steps = documentUrl.pathname.split('/').slice(0, -1);
  const folders = steps.map((_, index) => steps.slice(0, steps.length - index).join('/'));
  const own = first.pathname.replace(/\/$/, '');
  const paths = new Set(folders.flatMap((folder) => [folder, folder + own]));
  paths.delete(own);
  return [first, ...Array.from(paths, (path) => new URL(first.origin + path))].slice(0, MOST_BASES);
}

function shown(url: URL): string {
  return placeOf(url).replace(/\/$/, '');
}
