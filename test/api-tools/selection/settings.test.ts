import { describe, expect, test } from 'vitest';
import { documentOf } from '../../support/api.js';
import { publish } from '../../support/published.js';

const parameters = ['owner', 'repo'].map((name) => ({
  name,
  in: 'query',
  schema: { type: 'string' },
}));
const DOCUMENT = documentOf({ '/purge': { get: { operationId: 'purge', parameters } } });
const hints = (annotations) => ({ annotations });

async function withEntries(first, second, config = {}) {
  const { api, start } = await publish({ '/spec': DOCUMENT });
  return { api, ...(await start({ operations: { purge: first, 'GET /purge': second } }, config)) };
}

describe.each([
  ['first', withEntries],
  ['second', (one, other, config) => withEntries(other, one, config)],
])('with the restriction in the %s of two entries', (_place, serve) => {
  test.each([
    [{ readOnlyHint: false }, { title: 'Purge' }, 0],
    [{ readOnlyHint: false }, { readOnlyHint: true }, 1],
    [{ destructiveHint: true }, { destructiveHint: false }, 1],
    [{ idempotentHint: false }, { idempotentHint: true }, 1],
  ])('%o holds beside %o', async (strict, other, warned) => {
    const { tools, warnings } = await serve(hints(strict), hints(other));
    expect((await tools())[0].annotations).toMatchObject({ ...other, ...strict });
    expect(warnings).toHaveLength(warned);
  });

  test('a mark as destructive holds beside a mark as a read', async () => {
    const { tools } = await serve(hints({ destructiveHint: true }), hints({ readOnlyHint: true }));
    expect((await tools())[0].annotations.readOnlyHint).toBe(false);
  });

  test.each([
    [['staff'], []],
    [['admin'], ['purge']],
  ])('a caller with the roles %o sees %o', async (roles, seen) => {
    const entries = [{ rolesPermitted: ['admin'] }, { rolesPermitted: ['admin', 'staff'] }];
    const { names } = await serve(...entries, { access: { local: { roles } } });
    expect(await names()).toEqual(seen);
  });

  test('the fixed values of both are sent', async () => {
    const { api, call } = await serve({ fixed: { owner: 'a' } }, { fixed: { repo: 'b' } });
    await call('purge');
    expect(api.requests.at(-1).url).toBe('/purge?owner=a&repo=b');
  });
});

test('of two names the later holds', async () => {
  const { names } = await withEntries({ name: 'one' }, { name: 'two' });
  expect(await names()).toEqual(['two']);
});

test('a mistake is placed in the entry that has it', async () => {
  const { warnings } = await withEntries({ fixed: { ownr: 'a' } }, { description: 'Purges.' });
  expect(warnings).toEqual([expect.stringContaining('operations.purge.fixed.ownr')]);
});
