// Readers for the response headers that have a syntax of their own.

import { decodeText } from '../base/decode.js';

/** By lower-case name. */
export type ResponseHeaders = Readonly<Record<string, string | undefined>>;

/** Some APIs always link on, and say in an attribute such as `results="false"` that nothing is there. */
export function nextInLinkHeader(link: string): string | undefined {
  const links = [...link.matchAll(/<([^<>]*)>([^<]*)/g)];
  const [, target, attributes = ''] =
    links.find(([, , text = '']) => /\brel\s*=\s*("[^"]*)?\bnext\b/i.test(text)) ?? [];
  return /\b(results|more)\s*=\s*"?false/i.test(attributes) ? undefined : target;
}

export function fileNameOf(headers: ResponseHeaders): string | undefined {
  const disposition = headers['content-disposition'] ?? '';
  const encoded = /filename\*\s*=\s*"?[\w-]*'[^']*'([^;\s"]+)/i.exec(disposition)?.[1];
  const [, quoted, bare] =
    /filename\s*=\s*(?:"((?:[^"\\]|\\"?)*)"|([^;]+))/i.exec(disposition) ?? [];
  const name = encoded ?? quoted?.replaceAll('\\"', '"') ?? bare?.trim();
  // A header is read as Latin-1, but most servers write UTF-8 in it, some of them percent-encoded.
  const bytes = name?.replace(/%([\da-f]{2})/gi, (_all, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return bytes && decodeText(Buffer.from(bytes, 'latin1'));
}
