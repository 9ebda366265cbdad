export interface PathTemplate {
  path: string;
  /** Some documents put fixed or templated query text in the path's key. */
  query?: string;
}

/** `{name}`, or `{+name}` and `{name+}`, with which Google and AWS mark several segments. */
export const VARIABLE = /\{(\+?)([^{}]*?)([+*]?)\}/g;

/** A `#…` ending only tells apart operations that share a path, and is not sent. */
export function parsePathTemplate(key: string): PathTemplate {
  const [, path = '', query] =
    /^([^?#]*)(?:\?([^#]*))?/.exec(key.replace(/\{[?&][^}]*\}/g, '')) ?? [];
  return { path: path.startsWith('/') ? path : `/${path}`, query: query || undefined };
}

export function templateVariables(key: string): string[] {
  if (!key.includes('{')) return [];
  const sent = key.replace(/\{[?&][^}]*\}|#.*/g, '');
  const names = (sent.match(VARIABLE) ?? []).map((text) => text.replace(/^\{\+?|[+*]?\}$/g, ''));
  return names.filter((name, index) => name !== '' && names.indexOf(name) === index);
}
