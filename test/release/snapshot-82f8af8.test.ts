// Release 82f8af8 wrote this snapshot, so the file is never edited.

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run } from '../support/command.js';

test('a snapshot with no routes, roles or internal operations still holds', async () => {
  const flags = ['--config', 'roles.yaml', '--snapshot', 'snapshot-roles.json'];
  const cwd = join(ROOT, 'test/release/fixtures/82f8af8');
  expect(await run(['test', ...flags], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('ok   the tools match the snapshot'),
  });
});
