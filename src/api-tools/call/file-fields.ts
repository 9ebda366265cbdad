// A file that an API puts into JSON as base64 is saved like one that it sends as bytes.

import { replaceValues } from '../../base/json/exact-json.js';
import { tryParse } from '../../base/json/json.js';
import { describeFile, LARGEST_INLINE_FILE } from '../../results/downloads.js';
import type { Shape } from '../../schema/shape.js';
import { withAlternatives } from '../../schema/shape.js';
import { contentOf, withJson } from '../../upstream/content.js';
import { outcomeOf } from '../../upstream/outcome.js';
import type { Stage } from './stage.js';

const BASE64 = /^[\w+/\r\n-]+={0,2}\s*$/;
const SIGNATURES: Record<string, string> = {
  '%PDF-': 'application/pdf',
  '\x89PNG': 'image/png',
  '\xff\xd8\xff': 'image/jpeg',
  GIF8: 'image/gif',
  'PK\x03\x04': 'application/zip',
};

export const fileFieldsStage: Stage = {
  async run({ tool, downloads }, next) {
    const reply = await next();
    const { response, list } = reply;
    const { kind, text } = contentOf(response);
    if (!downloads?.reachesModel || kind !== 'json' || text.length <= LARGEST_INLINE_FILE)
      return reply;
    const names = byteFieldsOf(tool.api.schemas.responses.read(tool.response.schema ?? {}));
    if (names.size === 0 || outcomeOf(response) !== 'done') return reply;
    const long = new Map<string, string>();
    replaceValues(text, (token, field) => {
      if (token.length > (LARGEST_INLINE_FILE * 4) / 3 && names.has(field)) long.set(token, field);
      return token;
    });
    const files = new Map<string, string>();
    for (const [token, field] of long) {
      const base64 = String(tryParse(token));
      if (!BASE64.test(base64)) continue;
      const bytes = Buffer.from(base64, 'base64');
      const start = bytes.toString('latin1', 0, 8);
      const mimeType =
        Object.entries(SIGNATURES).find(([mark]) => start.startsWith(mark))?.[1] ??
        'application/octet-stream';
      const file = await downloads.save(response, bytes, mimeType, JSON.parse(field));
      files.set(token, describeFile(file, mimeType));
    }
    if (files.size === 0) return reply;
    const json = replaceValues(text, (token) => files.get(token) ?? token);
    // A shortened list would be written from the pages as they came.
    return {
      ...reply,
      response: withJson(response, json),
      list: list && { ...list, shortened: () => undefined },
    };
  },
};

/** The names of the fields of `format: byte` at any depth, each as a JSON string. */
function byteFieldsOf(answer: Shape): Set<string> {
  const isBytes = ({ keywords }: Shape) =>
    keywords.format === 'byte' || keywords.contentEncoding === 'base64';
  const names = new Set<string>();
  const seen = new Set([answer.parts]);
  for (const parts of seen) {
    const { properties = [], items, anyOf = [], additionalProperties } = parts();
    for (const [name, field] of properties) {
      if (withAlternatives(field.parts().items ?? field).some(isBytes))
        names.add(JSON.stringify(name));
      seen.add(field.parts);
    }
    for (const inner of [items, additionalProperties, ...anyOf]) if (inner) seen.add(inner.parts);
  }
  return names;
}
