import { expect, test } from 'vitest';
import { bodyOf, documentOf, fields, parameter } from '../../support/api.js';
import { publish } from '../../support/published.js';

const ADMINS = { rolesPermitted: ['admin'] };
const TENANT = { fixed: { tenant: 'ours' } };

/** A document with a harmless read, and the operation that a test is about. */
const having = ({ method = 'delete', path = '/users/{id}', ...operation } = {}) =>
  documentOf({
    '/ping': { get: { operationId: 'ping' } },
    [path]: { [method]: { operationId: 'purge', ...operation } },
  });
const about = (setting, name = 'purge') => ({ operations: { [name]: setting } });
const asking = (name, more = {}) => ({ parameters: [parameter(name)], ...more });
const taking = (name) => ({ method: 'put', requestBody: bodyOf(fields({ [name]: {} })) });
const RENAMED = { operationId: 'wipe' };
const FREE_FORM = { method: 'put', requestBody: bodyOf({ type: 'object' }) };

test.each([
  ['rolesPermitted', about(ADMINS), {}, RENAMED],
  ['rolesPermitted', about(ADMINS, 'DELETE /users/{id}'), {}, { path: '/users/{userId}' }],
  ['rolesPermitted', about(ADMINS), { path: '/users/:id' }, { ...RENAMED, path: '/Users/{id}/' }],
  ['rolesPermitted', { rolesPermitted: ['admin', 'staff'], ...about(ADMINS) }, {}, RENAMED],
  ['redact', about({ redact: ['pin'] }), {}, RENAMED],
  ['errorWhen', about({ errorWhen: 'error' }), {}, RENAMED],
  ['exclusion', { exclude: { operations: ['purge'] } }, {}, RENAMED],
  ['exclusion', { exclude: { tags: ['admin'] } }, { tags: ['admin'] }, {}],
  ['exclusion', { exclude: { paths: ['/users/{id}'] } }, {}, { path: '/users/{userId}' }],
  ['exclusion', { exclude: { extensions: { 'x-internal': true } } }, { 'x-internal': true }, {}],
  ['fixed value', about(TENANT), asking('tenant'), asking('tenant', RENAMED)],
  ['fixed value', about(TENANT), asking('tenant'), asking('org')],
  ['fixed value', about(TENANT), asking('tenant', FREE_FORM), asking('org', FREE_FORM)],
  ['fixed value', about(TENANT), taking('tenant'), taking('org')],
  [
    'fixed value',
    about(TENANT),
    asking('tenant', taking('tenant')),
    asking('tenant', taking('org')),
  ],
  ['fixed value', about({ fixed: { id: '1' } }), {}, { path: '/users/{userId}' }],
  [
    'mark as a write',
    about({ annotations: { readOnlyHint: false } }),
    { method: 'get' },
    { method: 'get', ...RENAMED },
  ],
  [
    'mark as destructive',
    about({ annotations: { destructiveHint: true } }),
    { method: 'post' },
    { method: 'post', ...RENAMED },
  ],
])('a reload that loses %s is refused: %j, %j to %j', async (loss, settings, before, after) => {
  const { tools, reload } = await (await publish({ '/spec': having(before) })).start(settings);
  const listed = await tools();
  expect(await reload({ '/spec': having(after) })).toMatch(
    new RegExp(`would lose .*${loss}.*The old version goes on serving`),
  );
  expect(await tools()).toEqual(listed);
});

test.each([
  ['the route is gone', about(ADMINS), {}, { ...RENAMED, path: '/people/{id}' }],
  ['the config names the route', about(ADMINS, 'DELETE /users/{id}'), {}, RENAMED],
  ['only a description is lost', about({ description: 'Mine.' }), {}, RENAMED],
  [
    'it comes under include',
    { include: { operations: ['ping', 'wipe'] }, ...about(ADMINS, 'ping') },
    {},
    RENAMED,
  ],
  [
    'the new name is fixed too',
    about({ fixed: { tenant: 'a', org: 'a' } }, 'DELETE /users/{id}'),
    asking('tenant'),
    asking('org', RENAMED),
  ],
])('a reload is taken where %s', async (_reason, settings, before, after) => {
  const { names, reload } = await (await publish({ '/spec': having(before) })).start(settings);
  await reload({ '/spec': having(after) });
  expect(await names()).toEqual(['ping', 'wipe']);
});

test('each start keeps to the last good copy, until the config fits the new version', async () => {
  const { files, visit } = await publish({ '/spec': having() });
  await visit(about(ADMINS));
  files['/spec'] = having(RENAMED);
  const refused = {
    names: ['ping', 'purge'],
    warnings: expect.stringMatching(
      /^[^\n]*would lose its rolesPermitted.*last good copy serves\.$/,
    ),
  };
  expect([await visit(about(ADMINS)), await visit(about(ADMINS))]).toEqual([refused, refused]);
  expect(await visit(about(ADMINS, 'wipe'))).toEqual({ names: ['ping', 'wipe'], warnings: '' });
});

test.each([
  [about(ADMINS), {}],
  [{ exclude: { operations: ['purge'] } }, {}],
  [
    { ...ADMINS, ...about({ rolesPermitted: ['guest'] }) },
    { ...ADMINS, ...about({ rolesPermitted: ['guest'] }, 'wipe') },
  ],
  [
    about({ annotations: { readOnlyHint: true } }),
    about({ annotations: { readOnlyHint: true } }, 'wipe'),
  ],
])('an edit of the config from %j to %j is no loss', async (before, after) => {
  const { files, visit } = await publish({ '/spec': having() });
  await visit(before);
  files['/spec'] = having(RENAMED);
  expect(await visit(after)).toEqual({ names: ['ping', 'wipe'], warnings: '' });
});

test('a start with no last good copy only warns', async () => {
  const { visit } = await publish({ '/spec': having(RENAMED) });
  expect(await visit(about(ADMINS))).toEqual({
    names: ['ping', 'wipe'],
    warnings: expect.stringContaining('matches no operation'),
  });
});
