import { escapeXml } from '../../base/wording.js';
import type { Outcome } from './outcome.js';

export function junitReport(outcomes: readonly Outcome[]): string {
  const failures = outcomes.filter(({ faults }) => faults.length > 0).length;
  const time = outcomes.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  const totals = `name="openapi-mcp" tests="${outcomes.length}" failures="${failures}" errors="0" time="${time}"`;
  const cases = outcomes.map(({ name, faults, seconds }) => {
    const start = `    <testcase classname="openapi-mcp" name="${escapeXml(name)}" time="${seconds.toFixed(3)}"`;
    if (faults.length === 0) return `${start}/>`;
    const failure = `<failure message="${escapeXml(faults[0] ?? '')}">${escapeXml(faults.join('\n'))}</failure>`;
    return `${start}>\n      ${failure}\n    </testcase>`;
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
