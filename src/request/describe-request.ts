import { looksLikeText } from '../base/decode.js';
import { REDACTED } from '../base/secrets/secrets.js';
import { formatBytes } from '../base/wording.js';
import type { HttpRequest } from './http-request.js';

/** A request as a dry run prints it. */
export function describeRequest({ method, origin, target, headers, body }: HttpRequest): string {
  const lines = [`${method} ${origin}${target}`];
  for (const [name, value] of Object.entries(headers)) {
    const isHidden = name.endsWith('authorization') && !value.includes(REDACTED);
    lines.push(`${name}: ${isHidden ? REDACTED : Buffer.from(value, 'latin1')}`);
  }
  if (body === undefined) return lines.join('\n');
  const isBinary = Buffer.isBuffer(body) && !looksLikeText(body);
  return [...lines, '', isBinary ? `(${formatBytes(body.length)} of binary data)` : body].join(
    '\n',
  );
}
