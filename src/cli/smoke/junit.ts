import { escapeXml } from '../../base/wording.js';
import type { Outcome } from './outcome.js';

export function junitReport(outcomes: readonly Outcome[]): string {
  const failures = outcomes.filter(({ faults }) => faults.length > 0).length;
  const time = outcomes.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  const skips = outcomes.filter(({ skipped }) => skipped).length;
  const totals = `name="openapi-mcp" tests="${outcomes.length}" failures="${failures}" errors="0" skipped="${skips}" time="${time}"`;
  const cases = outcomes.map(({ name, faults, seconds, skipped, warning }) => {
    const start = `    <testcase classname="openapi-mcp" name="${escapeXml(name)}" time="${seconds.toFixed(3)}"`;
    const holding = (element: string) => `${start}>\n      ${element}\n    </testcase>`;
    if (skipped) return holding(`<skipped message="${escapeXml(skipped)}"/>`);
    if (warning) return holding(`<system-err>${escapeXml(warning)}</system-err>`);
    if (faults.length === 0) return `${start}/>`;
    const failure = `<failure message="${escapeXml(faults[0] ?? '')}">${escapeXml(faults.join('\n'))}</failure>`;
    return holding(failure);
  });
  const suite = [`  <testsuite ${totals}>`, ...cases, '  </testsuite>'];
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    ...suite,
    '</testsuites>',
    '',
  ].join('\n');
}
