import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { Agent } from 'undici';
import { TRUSTED_USER } from '../access/caller.js';
import type { Api } from '../api-tools/api.js';
import { OperationTool } from '../api-tools/operation-tool.js';
import { createLog } from '../base/log/log.js';
import { once } from '../base/once.js';
import { EventBus } from '../cluster/event-bus.js';
import { Pipeline } from '../pipeline/pipeline.js';
import type { PipelineDependencies } from '../pipeline/step-context.js';
import { Registry } from '../registry/registry.js';
import { HttpClient } from '../upstream/http-client.js';
import type { Wire } from '../upstream/wire.js';
import { callDirectly } from './direct-call.js';

const ANSWER = 'HTTP/1.1 200 OK\r\ncontent-type: application/json\r\ncontent-length: 2\r\n\r\n{}';

/**
 * Sends a request to a socket that exists only in memory. undici compiles its parser at its
 * first connection, which would add about 10 ms to the first call.
 */
export const rehearseRequest = once(async () => {
  const socket = new Duplex({
    read() {},
    write(_chunk, _encoding, done) {
      this.push(ANSWER);
      done();
    },
  });
  const agent = new Agent({
    connect: (_target, done) => queueMicrotask(() => done(null, socket as Socket)),
  });
  const request = { origin: 'http://localhost', method: 'GET', path: '/', reset: true } as const;
  await new Promise((onResponseEnd, reject) => {
    agent.dispatch(request, {
      onRequestStart() {},
      onResponseEnd,
      onResponseError: (_controller, error) => reject(error),
    });
  });
  await agent.destroy();
});

/** Calls a made-up operation through a pipeline and a wire of its own, so that the first real call finds their code compiled. */
export async function rehearseCall(api: Api, dependencies: PipelineDependencies): Promise<void> {
  const headers = { 'content-type': 'application/json' };
  const wire: Wire = {
    send: async (request) => ({ status: 200, headers, body: Buffer.from('{"id":1}'), request }),
    close: async () => {},
  };
  const { secrets } = api;
  const operation = {
    method: 'GET',
    path: '/',
    template: '/',
    tags: [],
    deprecated: false,
    parameters: [],
    servers: [],
    responses: {},
    extension: () => undefined,
  };
  const offline = { ...api, http: new HttpClient(secrets, wire), isOffline: true };
  const registry = new Registry(new EventBus());
  const source = { load: async () => ({}), close: async () => {} };
  registry.add(source, { tools: [new OperationTool({ name: 'rehearsal', operation }, offline)] });
  const log = createLog({ level: 'silent' }, secrets);
  const pipeline = new Pipeline({
    ...dependencies,
    registry,
    log,
    rate: undefined,
    onCall: undefined,
  });
  await callDirectly(
    pipeline,
    'rehearsal',
    {},
    { caller: TRUSTED_USER, isLocal: false, signal: new AbortController().signal },
  );
}
