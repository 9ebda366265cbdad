// Which read becomes the config's test, and what is known of it.

import { needsCredential, type Read } from './first-test.js';
import type { Finding, Probe } from './probe.js';

const MOST_READS = 8;
/** A credential may be good for only a small part of an API. */
const MOST_REFUSALS = 24;

export interface ChosenTest {
  test?: Read;
  note: string;
}

export interface Credentials {
  /** The command line has one. */
  isGiven: boolean;
  /** The document has a security scheme. */
  isDeclared: boolean;
}

export function untriedTest([test]: readonly Read[], { isGiven, isDeclared }: Credentials) {
  if (!test) return { note: 'No read can be called without values of yours, so there is no test.' };
  const doubt =
    (isGiven || isDeclared) && !needsCredential(test.tool)
      ? ' The document asks no credential for it, so a wrong one may pass.'
      : '';
  return { test, note: `The test, ${test.tool.name}, has not been tried.${doubt}` };
}

/** Takes the first read that needs the credential, or else the first that answers. */
export async function provenTest(
  reads: readonly Read[],
  base: URL,
  probe: Probe,
  credentials: Credentials,
): Promise<ChosenTest> {
  const { isGiven, isDeclared } = credentials;
  const tried: [Read, Finding][] = [];
  const chosen = (test: Read, finding: string) => ({
    test,
    note: `Tried the test, ${test.tool.name}: ${finding}`,
  });
  const refusals: Read[] = [];
  const waiting = [...reads];
  while (tried.length - refusals.length < MOST_READS && refusals.length < MOST_REFUSALS) {
    const read = takeNext(waiting, refusals);
    if (!read) break;
    const outcome = await probe.read(read, base);
    if (
      outcome.kind === 'none' &&
      tried.length === 0 &&
      (await probe.readNonsense(base)).kind === 'none'
    ) {
      const { test, note } = untriedTest(reads, credentials);
      return { test, note: `${base.origin} does not answer. ${note}` };
    }
    if (outcome.kind === 'refused' && isGiven) refusals.push(read);
    tried.push([read, outcome]);
    if (outcome.kind === 'refused' && !isGiven && isDeclared) break;
    if (outcome.kind !== 'answered') continue;
    if (!isGiven && !isDeclared) return chosen(read, 'it answers.');
    const without = await probe.readAnonymously(read, base);
    if (['refused', 'redirected', 'missing'].includes(without.kind))
      return chosen(read, 'it answers with your credential, and not without.');
  }

  const first = (...kinds: Finding['kind'][]) => tried.find(([, one]) => kinds.includes(one.kind));
  const [refused, answered] = [first('refused'), first('answered')];
  // A 403 is about rights. After a 401, a test that passes might hide a wrong credential.
  const lacksOnlyRights = isGiven && tried.every(([, { status }]) => status !== 401);
  if (refused && answered && lacksOnlyRights)
    return chosen(
      answered[0],
      `it answers, but also with no credential, so a wrong one may pass. ${refused[0].tool.name} refuses yours, with HTTP ${refused[1].status}.`,
    );
  if (refused) {
    const [read, { status }] = refused;
    const finding = isGiven
      ? `it refuses your credential, with HTTP ${status}. Check its value and its rights.`
      : `it needs a credential (HTTP ${status}), and passes only once one is set.`;
    return chosen(read, finding);
  }
  if (answered)
    return chosen(answered[0], 'it answers, but also with no credential, so a wrong one may pass.');
  const failed = first('missing', 'failed');
  if (failed) {
    const [read, { status = 0 }] = failed;
    const answer = status < 300 ? 'a web page' : `HTTP ${status}`;
    return chosen(read, `it gets ${answer}, and no other read did better. Check baseUrl.`);
  }
  return tried.length > 0
    ? { note: 'Each read that was tried redirects or does not end, so there is no test.' }
    : untriedTest(reads, credentials);
}

/** Removes and gives the first read of a part of the API that has not refused the credential, or else the first. */
function takeNext(waiting: Read[], refused: readonly Read[]): Read | undefined {
  const partOf = ({ tool: { operation } }: Read) =>
    operation.tags[0] ?? operation.path.split('/')[1];
  const closed = new Set(refused.map(partOf));
  const index = waiting.findIndex((read) => !closed.has(partOf(read)));
  return waiting.splice(Math.max(index, 0), 1)[0];
}
