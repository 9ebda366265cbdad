// botocore signs each request again, as it arrived.

const SIGN = `
import json, sys
from botocore.auth import S3SigV4Auth, SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials

sent = json.load(sys.stdin)
request = AWSRequest(sent["method"], sent["url"], sent["headers"], bytes.fromhex(sent["hex"]))
request.context["timestamp"] = sent["headers"]["x-amz-date"]
signer = (S3SigV4Auth if sent["service"] == "s3" else SigV4Auth)(Credentials("AKID", "se/cr+et"), sent["service"], "eu-west-1")
print(signer.signature(signer.string_to_sign(request, signer.canonical_request(request)), request))
`;

import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { bodyOf, documentOf, parameter } from '../support/api.js';
import { serveApi } from '../support/in-process.js';
import { PYTHON } from '../support/python.js';

const spec = documentOf({
  '/things/{id}': {
    put: {
      operationId: 'save',
      parameters: [
        parameter('id', 'path'),
        parameter('tag', 'query', { type: 'array', items: { type: 'string' } }),
        parameter('a b'),
      ],
      requestBody: bodyOf({ type: 'object' }),
    },
  },
});

describe.each(['execute-api', 's3'])('for %s', (service) => {
  test.each([
    { id: 'plain' },
    { id: "a b/é+%2F:@*'(!)~" },
    { id: 'x', tag: ['z', 'a b', 'a', '', 'é+&=/'], a_b: '*' },
    { id: 'x', body: { text: 'Smörgås\n😀' } },
  ])('botocore agrees on %j', async (args) => {
    const aws = {
      service,
      region: 'eu-west-1',
      accessKeyId: 'AKID',
      secretAccessKey: 'se/cr+et',
      sessionToken: 'session-token',
    };
    const { api, call } = await serveApi(spec, { credentials: { sigv4: { aws } } });
    await call('save', args);
    const [{ method, url, bytes, headers: all }] = api.requests;
    const [, names, signature] = /SignedHeaders=(.*), Signature=(.*)/.exec(all.authorization);
    const headers = Object.fromEntries(names.split(';').map((name) => [name, all[name]]));
    expect(headers).toMatchObject({ host: all.host, 'x-amz-security-token': 'session-token' });
    const input = JSON.stringify({
      service,
      method,
      url: api.url + url,
      headers,
      hex: bytes.toString('hex'),
    });
    expect(execFileSync(PYTHON, ['-c', SIGN], { input, encoding: 'utf8' }).trim()).toBe(signature);
  });
});
