// Converts every document of the APIs.guru directory. An argument picks those whose path has it.
// With NAMES=file, the tool and argument names are written there or, if it exists, held against it.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { directoryPath } from '../support/cache.js';
import { checkSpec } from './check-spec.js';
import { reportMock, tallyMock } from './mock.js';
import { emptyTally, reportPaging, tallyPaging } from './paging.js';

const SHOWN_LINES = 5;

const folder = directoryPath();
const files = readdirSync(folder, { recursive: true })
  .filter(
    (name) =>
      name.endsWith('.json') && name !== '_index.json' && name.includes(process.argv[2] ?? ''),
  )
  .sort();

const { NAMES } = process.env;
const earlierNames =
  NAMES && existsSync(NAMES) ? JSON.parse(readFileSync(NAMES, 'utf8')) : undefined;
const allNames = {};
const paging = emptyTally();
const totals = { operations: 0, failed: 0, warned: 0 };
for (const file of files) {
  const {
    operations = 0,
    faults,
    warnings = [],
    names,
    tools = [],
  } = await checkSpec(join(folder, file), earlierNames?.[file]).catch((error) => ({
    faults: [error.message],
  }));
  totals.operations += operations;
  tallyPaging(tools, paging);
  faults.push(...tallyMock(tools));
  if (NAMES) allNames[file] = names;
  if (faults.length > 0) totals.failed++;
  if (warnings.length > 0) totals.warned++;
  for (const fault of faults.slice(0, SHOWN_LINES)) {
    console.log(`FAIL ${file} (${faults.length}): ${fault}`);
  }
  if (warnings.length > 0) {
    console.log(`warn ${file} (${warnings.length}): ${warnings[0].replace(folder, '')}`);
  }
}
console.log(
  `${files.length} documents, ${totals.operations} operations: ${totals.failed} failed, ${totals.warned} with warnings`,
);
console.log(reportPaging(paging));
if (NAMES && !earlierNames) writeFileSync(NAMES, JSON.stringify(allNames));
process.exitCode = !reportMock() || totals.failed > 0 || files.length === 0 ? 1 : 0;
