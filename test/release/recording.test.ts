// A recording of format 1 replays in every later release. The files in fixtures/recording-1/ are never edited.

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run } from '../support/command.js';

test('a recording of format 1 replays', async () => {
  const cwd = join(ROOT, 'test/release/fixtures/recording-1');
  expect(await run(['test', '--replay', 'api.har'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('ok   placeOrder'),
  });
});
