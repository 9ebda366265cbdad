// A walk reads its pages as they were before `redact`. This keeps what it has read out of its report.

import { hasScalar } from '../base/json/json.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { ListReport } from '../registry/call.js';
import { LONGEST_INLINE_TEXT } from '../upstream/content.js';
import type { RedactRule } from '../upstream/redact.js';
import { redactText, wasTakenOut } from '../upstream/redact.js';
import type { PageSet } from './page-set.js';
import type { Assessment } from './report.js';
import type { PagingStrategy } from './strategy.js';

/** Takes the arguments from each strategy whose cursor was redacted, so that no note offers them. */
export function hideCursors(
  set: PageSet,
  assessment: Assessment,
  takenOut: string,
  secrets: Secrets,
): void {
  const hide = (strategy: PagingStrategy): PagingStrategy => {
    const values = strategy.changes?.map(([, value]) => value);
    const isCounted = strategy.kind === 'page' || strategy.kind === 'offset';
    if (isCounted || !hasScalar(values ?? [], (value) => wasTakenOut(value, takenOut)))
      return strategy;
    // The API may repeat a cursor under another name, as in a link or an error.
    for (const value of values ?? [])
      if (wasTakenOut(value, takenOut)) secrets.addIfDistinctive(String(value));
    return { ...strategy, changes: undefined };
  };
  assessment.strategies = assessment.strategies.map(hide);
  for (const page of set.pages) page.strategy &&= hide(page.strategy);
}

/** A shortened list is written from the pages anew. One that is too long to redact on this thread is not offered. */
export function redactedReport(report: ListReport, rule: RedactRule): ListReport {
  return {
    ...report,
    shortened(most) {
      const shorter = report.shortened(most);
      if (!shorter || shorter.text.length > LONGEST_INLINE_TEXT) return undefined;
      const { text } = redactText(shorter.text, rule);
      return text === undefined ? undefined : { ...shorter, text };
    },
  };
}
