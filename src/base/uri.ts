// One resource has many URIs. Roles and subscriptions go by the forms that are made here.
import { decodePercent } from './decode.js';

const PARTS = /^([^:/?#]+:)?(\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/s;

/** Escapes as RFC 3986 prefers them: none for unreserved characters, and all others in upper case. */
export function normalEscapes(text: string): string {
  return text
    .toWellFormed()
    .replace(/[^!-~]+/g, encodeURIComponent)
    .replace(/%([\da-f]{2})/gi, (triple, hex: string) => {
      const character = String.fromCharCode(Number.parseInt(hex, 16));
      return /[\w.~-]/.test(character) ? character : triple.toUpperCase();
    });
}

/** Also with a lower-case scheme, no `.` or `..` segments, and the query in the order of its names. */
export function canonicalUri(uri: string): string {
  const normal = normalEscapes(uri);
  const [whole = '', scheme = '', authority = '', path = '', query = ''] = PARTS.exec(normal) ?? [];
  const nameOf = (pair: string) => pair.split('=', 1)[0] ?? '';
  const pairs = query
    .split('&')
    .filter(Boolean)
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b)));
  const search = pairs.length > 0 ? `?${pairs.join('&')}` : '';
  return scheme.toLowerCase() + authority + withoutDots(path) + search + normal.slice(whole.length);
}

export function splitUri(uri: string): { path: string; pairs: string[] } {
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)(?:\?([^#]*))?(.*)$/s.exec(uri) ?? [];
  return { path: path + fragment, pairs: query.split('&').filter(Boolean) };
}

/**
 * The paths that a handler may take a canonical URI for. It gets its variables decoded, so `%2F` is a
 * slash to it, and a file system makes nothing of a doubled or a last slash.
 */
export function readingsOf(uri: string): string[] {
  const { path } = splitUri(uri);
  const plain = path.replace(/#.*/s, '');
  const [, scheme = '', rest = ''] =
    /^([^:]*:\/*)(.*)$/s.exec(decodePercent(plain).normalize()) ?? [];
  const resolved = withoutDots(`/${rest.replace(/[\\/]+/g, '/')}`)
    .slice(1)
    .replace(/\/$/, '');
  const inLowerHost = resolved.replace(/^[^/]*/, (host) => host.toLowerCase());
  const decoded = [resolved, inLowerHost].map((one) =>
    normalEscapes((scheme + one).replace(/[%?#]/g, encodeURIComponent)),
  );
  return [...new Set([path, plain, ...decoded])];
}

function withoutDots(path: string): string {
  const kept: string[] = [];
  for (const segment of path.split('/')) {
    if (segment === '..' && kept.length > 1) kept.pop();
    else if (segment !== '.' && segment !== '..') kept.push(segment);
  }
  return kept.join('/');
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);
}
