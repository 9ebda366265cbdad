import { expect, test } from 'vitest';
import { documentOf, fields, saving, sentTo, startApi } from '../support/api.js';
import { INITIALIZE, postRaw } from '../support/clients.js';
import { run, startHttp } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { serve, serveApi, working } from '../support/in-process.js';

const LONG = '9007199254740993';
const removing = (schema) =>
  documentOf({
    '/things/{id}': {
      delete: { operationId: 'remove', parameters: [{ name: 'id', in: 'path', schema }] },
    },
  });

test.each([LONG, '1e400', '0.12345678901234567890123', '-123456789012345678901234567890'])(
  '%s from a client goes out with its digits, over stdio, HTTP and --args',
  async (digits) => {
    const api = await startApi();
    const spec = saving(fields({ typed: { type: 'number' } }));
    const flags = configFlags({
      openapi: { spec, baseUrl: api.url },
      mode: 'search',
      transport: { stateless: true },
    });
    const body = `{"typed":${digits},"free":[${digits}]}`;
    const args = `{"name":"save","arguments":{"body":${body}}}`;
    const message = `{"jsonrpc":"2.0","id":2,"method":"tools/call","params":{"name":"write_operation","arguments":${args}}}`;
    await Promise.all([
      run(['serve', ...flags], {
        input: `${JSON.stringify({ jsonrpc: '2.0', ...INITIALIZE })}\n${message}\n`,
      }),
      startHttp(flags).then(({ url }) => postRaw(url, message)),
      run(['call', 'write_operation', '--args', args, ...flags]),
    ]);
    expect(sentTo(api)).toEqual(Array(3).fill(`POST /things ${body}`));
  },
);

test.each([{ type: 'number' }, { type: 'string' }, { type: 'integer' }, undefined])(
  'an id that the client has rounded is refused under %o',
  async (schema) => {
    const { api, call } = await serveApi(removing(schema));
    for (const id of [Number(LONG), 1e16, Number('123456789012345678901234')]) {
      expect((await call('remove', { id })).text).toContain('Send it as a string of digits');
    }
    await call('remove', { id: LONG });
    expect(sentTo(api)).toEqual([`DELETE /things/${LONG}`]);
  },
);

test('a large measurement is taken, and JSON text keeps a long number in a free-form body', async () => {
  const { api, call } = await serveApi(
    saving(fields({ mass: { type: 'number' }, joules: { type: 'number', format: 'double' } })),
  );
  await call('save', { body: { mass: 5.97e24, joules: 1e18 } });
  expect((await call('save', { body: { owner: Number(LONG) } })).text).toContain(
    'all of body as JSON text',
  );
  await call('save', { body: `{"owner":${LONG}}` });
  expect(api.requests.map(({ text }) => text)).toEqual([
    '{"mass":5.97e+24,"joules":1000000000000000000}',
    `{"owner":${LONG}}`,
  ]);
});

test('code is not handed a number that has lost digits', async () => {
  const inputSchema = fields({ n: { type: 'number' } });
  const { call } = await serve({
    extraTools: working(({ n }) => ({ result: n }), { inputSchema }),
  });
  expect((await call('work', { n: LONG })).text).toContain('more digits than');
  expect((await call('work', { n: '0.10000000000000001' })).json.result).toBe(0.1);
});

test.each([
  [
    { type: 'array', uniqueItems: true, items: { type: 'integer' } },
    [['9007199254740992', LONG]],
    [
      [LONG, LONG],
      [1, 1],
    ],
  ],
  [
    { type: 'array', uniqueItems: true },
    [[1, '1', { a: 1 }, { a: 2 }]],
    [
      [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ],
    ],
  ],
  [{ type: 'number', multipleOf: 0.01 }, [19.99, 150000000.07, 0.1 + 0.2], [19.995, 1e-9]],
  [{ type: 'integer', multipleOf: 2 }, ['9007199254740994'], [LONG]],
])('%j is checked on the digits', async (schema, valid, invalid) => {
  const { call } = await serveApi(saving(fields({ value: schema })));
  for (const value of [...valid, ...invalid]) {
    expect((await call('save', { body: { value } })).isError, JSON.stringify(value)).toBe(
      invalid.includes(value),
    );
  }
});
