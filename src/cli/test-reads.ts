import { writeUserFile } from '../base/files.js';
import { oneLine } from '../base/wording.js';
import type { Exchange } from '../upstream/exchanges.js';
import type { Flags } from './flags.js';
import { withServer } from './open-server.js';
import { junitReport } from './smoke/junit.js';
import { sweepReads } from './smoke/reads.js';
import { EXIT, paint, print, printWarning } from './terminal.js';

const COLOURS = { ok: 'green', refused: 'yellow', failed: 'red', skipped: 'dim' } as const;

/** `test --reads`. The server runs in this process, which has to know each operation. */
export async function testReads(flags: Flags & { junit?: string }): Promise<number> {
  const exchanges: Exchange[] = [];
  const outcomes = await withServer(flags, (loaded) => sweepReads(loaded, exchanges), {
    checksDocument: true,
    onExchange: (one) => exchanges.push(one),
  });
  const width = Math.max(0, ...outcomes.map(({ name }) => name.length));
  for (const { verdict, name, reason } of outcomes) {
    const mark = paint(COLOURS[verdict], verdict.padEnd(7));
    print(`${mark}  ${name.padEnd(width)}  ${oneLine(reason)}`.trimEnd());
  }
  for (const { name, warning } of outcomes) {
    const message = `Its answer contradicts the document: ${oneLine(warning ?? '')}`;
    if (warning) printWarning({ place: `tool ${name}`, message });
  }
  const count = (wanted: string) => outcomes.filter(({ verdict }) => verdict === wanted).length;
  const counts = Object.keys(COLOURS).map((verdict) => `${count(verdict)} ${verdict}`);
  print(`\n${counts.join(', ')}`);
  if (flags.junit) {
    const cases = outcomes.map(({ name, verdict, reason, warning, seconds }) => ({
      name,
      seconds,
      faults: verdict === 'failed' ? [reason] : [],
      skipped: verdict === 'refused' || verdict === 'skipped' ? `${verdict}: ${reason}` : undefined,
      warning,
    }));
    writeUserFile(flags.junit, junitReport(cases));
  }
  return count('failed') > 0 ? EXIT.failed : EXIT.fine;
}
