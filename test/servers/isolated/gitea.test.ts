// A real Gitea, from its address to finished jobs, with the config that `init` writes.
import { randomBytes } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { documentOf, parameter } from '../../support/api.js';
import { BYTES, FILE } from '../../support/app.js';
import { connectUrl } from '../../support/clients.js';
import { folderWith } from '../../support/folder.js';
import { initIn } from '../../support/init.js';
import { serveTeam } from '../../support/team.js';
import { startGitea } from './servers.js';

let gitea;
let project;

beforeAll(async () => {
  gitea = await startGitea();
  project = await initIn({}, gitea.url, '--header', `Authorization: token ${gitea.token}`);
});

async function call(tool, args) {
  const { code, stdout, stderr } = await project.run('call', tool, '--args', JSON.stringify(args));
  expect(code, stdout + stderr).toBe(0);
  // The answer's headers follow on lines of their own.
  return stdout.split('\n')[0];
}

const json = async (tool, args) => JSON.parse(await call(tool, args));

async function newRepository(repo) {
  await call('createCurrentUserRepo', { body: { name: repo, auto_init: true } });
  return { owner: gitea.user, repo };
}

test('the test that init wrote passes', async () => {
  expect(await project.run('test')).toMatchObject({ code: 0 });
});

test('issues are opened, one is closed, and the open ones are read across pages', async () => {
  const at = await newRepository('issues');
  for (const title of ['a', 'b', 'c', 'd'])
    await call('issueCreateIssue', { ...at, body: { title } });
  await call('issueEditIssue', { ...at, index: 2, body: { state: 'closed' } });
  const query = { state: 'open', limit: 2, _pages: 5, _select: 'sort([].title)' };
  expect(await json('issueListIssues', { ...at, ...query })).toEqual(['a', 'c', 'd']);
});

test('a file is committed in a folder on a new branch, and read back', async () => {
  const file = { ...(await newRepository('files')), filepath: 'docs/é note.md' };
  const content = Buffer.from('Hei').toString('base64');
  await call('repoCreateFile', { ...file, body: { content, new_branch: 'draft' } });
  expect(await call('repoGetRawFile', { ...file, ref: 'draft' })).toBe('Hei');
});

test('a release gets an attachment, whose bytes arrive unchanged', async () => {
  const at = await newRepository('releases');
  const { id } = await json('repoCreateRelease', {
    ...at,
    body: { tag_name: 'v1', target_commitish: 'main' },
  });
  const asset = await json('repoCreateReleaseAttachment', {
    ...at,
    id,
    body: { attachment: FILE },
  });
  const stored = await fetch(asset.browser_download_url);
  expect([asset.name, Buffer.from(await stored.arrayBuffer())]).toEqual([FILE.filename, BYTES]);
});

test('a release attachment goes up and comes down by links', async () => {
  const at = await newRepository('links');
  const body = { tag_name: 'v1', target_commitish: 'main' };
  const { id } = await json('repoCreateRelease', { ...at, body });
  const headers = { Authorization: `token ${gitea.token}` };
  // Gitea's own document leaves out the address at which it serves an attachment.
  const get = { operationId: 'getAttachment', parameters: [parameter('uuid', 'path')] };
  const { url } = await serveTeam({
    openapi: [
      { spec: `${gitea.url}/swagger.v1.json`, baseUrl: `${gitea.url}/api/v1`, headers },
      { spec: documentOf({ '/attachments/{uuid}': { get } }), baseUrl: gitea.url, headers },
    ],
    files: { dir: folderWith() },
  });
  const client = await connectUrl({ sdk: 2, era: 2026 }, url);
  const bytes = randomBytes(8e6);

  const up = (await client.call('request_upload')).json;
  await fetch(up.url, { method: 'PUT', body: bytes });
  const attachment = { file: up.file, filename: 'build.zip' };
  const asset = (
    await client.call('repoCreateReleaseAttachment', { ...at, id, body: { attachment } })
  ).json;
  expect(asset).toMatchObject({ name: 'build.zip', size: bytes.length });

  const down = await fetch((await client.call('getAttachment', { uuid: asset.uuid })).json.url);
  expect(down.headers.get('content-disposition')).toContain('build.zip');
  expect(Buffer.from(await down.arrayBuffer()).equals(bytes)).toBe(true);
});
