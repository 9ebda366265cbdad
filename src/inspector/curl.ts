// A request as a command for a POSIX shell.

import { REDACTED } from '../base/secrets/secrets.js';
import { formatBytes } from '../base/wording.js';
import type { Exchange } from '../upstream/exchanges.js';

/** curl sets these itself, from the URL and the body. */
const OWN_HEADERS = ['content-length', 'host', 'transfer-encoding'];
/** A terminal changes these as they are pasted. */
const CONTROL = /(?!\n)\p{Cc}/gu;

const quoted = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`;

export function curlFor({ method, url, headers, body, isCut, bytes }: Exchange['request']): string {
  const variables: string[] = [];
  /** Each hidden secret becomes a variable, named after its header or after the word before it. */
  const pieces = (text: string, header?: string) => {
    const texts = text.split(REDACTED);
    const names = texts.slice(0, -1).map((before) => {
      const word = header ?? /([\w-]+)\W*$/.exec(before.slice(-100))?.[1] ?? 'value';
      const base = `SECRET_${word.toUpperCase().replace(/\W/g, '_')}`;
      const name = variables.includes(base) ? `${base}_${variables.length + 1}` : base;
      variables.push(name);
      return `"\${${name}:?}"`;
    });
    return { texts, names };
  };
  const word = (text: string, header?: string) => {
    const { texts, names } = pieces(text, header);
    return texts.map((one, index) => (one && quoted(one)) + (names[index] ?? '')).join('');
  };

  const verb = method === 'HEAD' ? '--head' : `--request ${quoted(method)}`;
  const lines = [`curl --globoff --path-as-is ${verb} ${word(url)}`];
  for (const [name, value] of Object.entries(headers)) {
    if (OWN_HEADERS.includes(name)) continue;
    // Node holds a header's UTF-8 with a character for each byte.
    const line = value ? `${name}: ${Buffer.from(value, 'latin1')}` : `${name};`;
    lines.push(`--header ${word(line, name)}`);
  }
  if (headers['accept-encoding']) lines.push('--compressed');
  if (bytes > 0 && !headers['content-type']) lines.push("--header 'content-type:'");

  let before = '';
  if (bytes > 0 && (!body || isCut)) {
    before = `# The body (${formatBytes(bytes)}) was not kept. Put it in body.bin.\n`;
    lines.push('--data-binary @body.bin');
  } else if (body && body.search(CONTROL) >= 0) {
    const { texts, names } = pieces(body);
    before = `printf ${['--', quoted(texts.map(asFormat).join('%s')), ...names].join(' ')} |\n`;
    lines.push('--data-binary @-');
  } else if (body) {
    lines.push(`--data-raw ${word(body)}`);
  }
  return `${before}${lines.join(' \\\n  ')}\n`;
}

/** The format for which printf writes this very text. */
function asFormat(text: string): string {
  const octal = (byte: number) => `\\${byte.toString(8).padStart(3, '0')}`;
  return text
    .replace(/[\\%]/g, '$&$&')
    .replace(CONTROL, (control) => Array.from(Buffer.from(control), octal).join(''));
}
