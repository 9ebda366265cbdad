import { expect, test } from 'vitest';
import { rehearseRequest } from '../../src/server/rehearsal.js';

// The warm-up ignores a step that fails, so a change in undici would otherwise go unseen.
test('the rehearsed request reaches the end of its answer', async () => {
  await expect(rehearseRequest()).resolves.toBeUndefined();
});
