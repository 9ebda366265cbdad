// A real Gitea, from its address to finished jobs, with the config that `init` writes.
import { beforeAll, expect, test } from 'vitest';
import { BYTES, FILE } from '../../support/app.js';
import { initIn } from '../../support/init.js';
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
