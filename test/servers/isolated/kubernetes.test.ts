// A real kube-apiserver, by the Swagger 2.0 document and the OpenAPI 3 documents that it serves.
import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../../support/in-process.js';
import { startKubernetes } from './servers.js';

let cluster;
beforeAll(async () => {
  cluster = await startKubernetes();
});

describe.each([
  ['v2', ['/openapi/v2']],
  ['v3', ['/openapi/v3/api/v1', '/openapi/v3/apis/apps/v1']],
])('by its %s document', (namespace, paths) => {
  let served;
  async function call(tool, args) {
    const result = await served.call(tool, args);
    expect(result.isError, result.all).toBe(false);
    return result.json;
  }

  beforeAll(async () => {
    const { url, token, ca } = cluster;
    const openapi = paths.map((path) => ({
      spec: url + path,
      baseUrl: url,
      headers: { Authorization: `Bearer ${token}` },
      tls: { ca },
      include: { operations: ['*V1Namespace', '*NamespacedDeployment', '*NamespacedService'] },
    }));
    served = await serve({ openapi, mode: 'all' });
    await call('createCoreV1Namespace', { body: { metadata: { name: namespace } } });
  });

  const APP = {
    name: 'app',
    image: 'app:1',
    ports: [{ containerPort: 80 }],
    env: [{ name: 'A', value: '1' }],
  };
  const SIDECAR = { name: 'sidecar', image: 'sidecar:1' };
  const NEW_IMAGE = {
    spec: { template: { spec: { containers: [{ name: 'app', image: 'app:2' }] } } },
  };

  /** Makes a deployment of two containers, patches it, and gives the containers that it then has. */
  async function patched(name, args) {
    const labels = { name };
    const template = { metadata: { labels }, spec: { containers: [APP, SIDECAR] } };
    const body = { metadata: { name }, spec: { selector: { matchLabels: labels }, template } };
    await call('createAppsV1NamespacedDeployment', { namespace, body });
    await call('patchAppsV1NamespacedDeployment', { namespace, name, ...args });
    const _select = 'spec.template.spec.containers';
    return call('readAppsV1NamespacedDeployment', { namespace, name, _select });
  }

  const steps = [{ op: 'replace', path: '/spec/template/spec/containers/0/image', value: 'app:2' }];
  const applied = {
    _contentType: 'application/apply-patch+yaml',
    fieldManager: 'test',
    force: true,
    body: { apiVersion: 'apps/v1', kind: 'Deployment', ...NEW_IMAGE },
  };

  test.each([
    ['object', { body: NEW_IMAGE }],
    ['steps', { body: steps }],
    ['apply', applied],
  ])('a patch of one image keeps the other container: %s', async (name, args) => {
    expect(await patched(name, args)).toMatchObject([{ ...APP, image: 'app:2' }, SIDECAR]);
  });

  test('a plain merge patch, where a call chooses it, replaces the list', async () => {
    const args = { body: NEW_IMAGE, _contentType: 'application/merge-patch+json' };
    expect(await patched('merge', args)).toMatchObject([{ image: 'app:2' }]);
  });

  test('a Service that was read can be written back', async () => {
    const ports = [
      { name: 'numbered', port: 80, targetPort: 8080 },
      { name: 'named', port: 81, targetPort: 'http' },
    ];
    const service = { namespace, name: 'web' };
    await call('createCoreV1NamespacedService', {
      namespace,
      body: { metadata: { name: 'web' }, spec: { ports } },
    });
    const body = await call('readCoreV1NamespacedService', service);
    body.metadata.labels = { tier: 'front' };
    expect(await call('replaceCoreV1NamespacedService', { ...service, body })).toMatchObject({
      metadata: { labels: { tier: 'front' } },
      spec: { ports },
    });
  });
});
