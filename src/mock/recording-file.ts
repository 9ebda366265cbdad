// A recording on disk: HAR 1.2, with no time in it, so that the same run gives the same file.

import { isUtf8 } from 'node:buffer';
import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeText } from '../base/decode.js';
import type { CallError } from '../base/errors.js';
import { messageOf, SetupError } from '../base/errors.js';
import { readUserFile, replaceFile } from '../base/files.js';
import type { JsonObject } from '../base/json/json.js';
import { asArray, asObject, tryParse } from '../base/json/json.js';

const FORMAT_VERSION = 1;

export interface Entry {
  request: {
    method: string;
    url: string;
    postData?: { mimeType: string; text: string; _encoding?: 'base64' };
  };
  /** The status is 0 where no answer came. */
  response: {
    status: number;
    headers: { name: string; value: string }[];
    content: { size: number; mimeType: string; text: string; encoding?: 'base64' };
  };
  /** For a call of an operation: its base URL. */
  _baseUrl?: string;
  /** For a document: the key of its API in the config. */
  _documentOf?: string;
  /** Why the answer did not come, or did not end. A `failure` is that of a `CallError`. */
  _error?: { message: string; code?: string; failure?: CallError['failure'] };
}

export function storedBody(bytes: Buffer): { text: string; encoding?: 'base64' } {
  if (isUtf8(bytes)) return { text: bytes.toString() };
  return { text: bytes.toString('base64'), encoding: 'base64' };
}

export function writeRecording(path: string, entries: readonly Entry[]): void {
  const unknown = { httpVersion: 'HTTP/1.1', cookies: [], headersSize: -1, bodySize: -1 };
  const whole = entries.map(({ request, response, ...own }) => ({
    startedDateTime: new Date(0).toISOString(),
    time: 0,
    request: { ...request, headers: [], queryString: queryOf(request.url), ...unknown },
    response: { ...response, statusText: '', redirectURL: '', ...unknown },
    cache: {},
    timings: { send: 0, wait: 0, receive: 0 },
    ...own,
  }));
  // The release's own version would change a line at each upgrade.
  const creator = { name: 'openapi-mcp', version: String(FORMAT_VERSION) };
  const log = { version: '1.2', _formatVersion: FORMAT_VERSION, creator, entries: whole };
  try {
    mkdirSync(dirname(path), { recursive: true });
    replaceFile(path, `${JSON.stringify({ log }, undefined, 2)}\n`, 0o644);
  } catch (error) {
    throw new SetupError({ message: `Cannot write ${path}: ${messageOf(error)}` });
  }
}

export function readRecording(path: string): Entry[] {
  const fail = (fault: string, advice = 'Make one with "test --record FILE".') =>
    new SetupError({ place: path, message: `${fault} ${advice}` });
  if (!existsSync(path)) throw fail('There is no such recording.');
  const file = tryParse(decodeText(readUserFile(path)));
  if (file === undefined) throw fail('This recording is damaged: it is not JSON.');
  const { _formatVersion: version, entries, creator } = asObject(asObject(file).log);
  if (typeof version === 'number' && version > FORMAT_VERSION) {
    const fault = `This recording has format ${version}, and this release reads ${FORMAT_VERSION}.`;
    throw fail(fault, 'Upgrade openapi-mcp.');
  }
  if (version === undefined && !Array.isArray(entries)) throw fail('This is not a recording.');
  if (version === undefined && asObject(creator).name !== 'openapi-mcp') {
    throw fail(
      'This HAR file comes from a browser or another program. It is not a recording, and may hold cookies and tokens.',
    );
  }
  if (version !== FORMAT_VERSION || !Array.isArray(entries))
    throw fail('This recording is damaged: it lacks its format or its entries.');
  const broken = entries.findIndex((entry) => !isEntry(asObject(entry)));
  if (broken >= 0) throw fail(`This recording is damaged at log.entries[${broken}].`);
  return entries as Entry[];
}

function queryOf(url: string) {
  return Array.from(new URL(url).searchParams, ([name, value]) => ({ name, value }));
}

function isEntry({ request, response, _baseUrl, _error }: JsonObject): boolean {
  const { method, url, postData = { text: '', mimeType: '' } } = asObject(request);
  const { status, headers, content } = asObject(response);
  const texts = [
    method,
    asObject(postData).text,
    asObject(postData).mimeType,
    asObject(content).text,
    _error === undefined ? '' : asObject(_error).message,
    ...asArray(headers).flatMap((header) => [asObject(header).name, asObject(header).value]),
  ];
  return (
    texts.every((text) => typeof text === 'string') &&
    [url, _baseUrl ?? url].every((one) => typeof one === 'string' && URL.canParse(one)) &&
    Array.isArray(headers) &&
    Number.isInteger(status)
  );
}
