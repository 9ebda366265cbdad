import { asObject, asText, type JsonObject } from '../base/json/json.js';

export interface PathTemplate {
  path: string;
  /** Some documents put fixed or templated query text in the path's key. */
  query?: string;
}

export interface PathVariable {
  /** The name of its parameter here. */
  name: string;
  /** The name under which the document declares it, without `:path`, `=shelves/*` and the like. */
  declaredName: string;
  /** What it stands for, if that is more than one segment: `**`, or a pattern such as `shelves/*`. */
  segments?: string;
}

export const VARIABLE = /\{[^{}]+\}/g;

/** As Google, AWS, ASP.NET, Fastify, Go, Starlette and JAX-RS mark a variable for any number of segments. */
const CATCH_ALL = /^[+*]|^[^=:]*(\+|\*|\.\.\.)$|:(path|\.[*+]\??)$/;

/** A `#…` ending only tells apart operations that share a path, and is not sent. */
export function parsePathTemplate(key: string): PathTemplate {
  const [, path = '', query] =
    /^((?:\{[^{}]*\}|[^?#])*)(?:\?([^#]*))?/.exec(key.replace(/\{[?&][^}]*\}/g, '')) ?? [];
  return { path: path.startsWith('/') ? path : `/${path}`, query: query || undefined };
}

/** Takes `{…}` with its braces. */
export function readVariable(text: string): PathVariable {
  const inner = text.slice(1, -1);
  const name = inner.replace(/^\+|[+*]$/g, '') || inner;
  const declaredName = inner.replace(/^[+*]+|[=:].*|(\+|\*|\?|\.\.\.)$/g, '') || inner;
  const pattern = /^[^:=]+=(.*[/].*|\*\*)$/.exec(inner)?.[1];
  return { name, declaredName, segments: pattern ?? (CATCH_ALL.test(inner) ? '**' : undefined) };
}

export function templateVariables(key: string): PathVariable[] {
  if (!key.includes('{')) return [];
  const { path, query = '' } = parsePathTemplate(key);
  const all = ((path + query).match(VARIABLE) ?? []).map(readVariable);
  return all.filter(({ name }, index) => all.findIndex((other) => other.name === name) === index);
}

/** `/users/:id` as `/users/{id}`, and `/files/*` as `/files/{*}`, for the names that are declared. */
export function withBraces(key: string, isDeclared: (name: string) => boolean): string {
  if (!/[:*]/.test(key)) return key;
  return key.replace(
    /\{[^{}]*\}|(?<=[/.-]):(\w+)(\*|\+)?|(?<=\/)(\*)$/g,
    (text, name, more = '', star) => {
      const wanted = name ?? star;
      return wanted && isDeclared(wanted) && !key.includes(`{${wanted}}`)
        ? `{${wanted}${more}}`
        : text;
    },
  );
}

/** The segments that a parameter's own fields promise, as Azure, GitHub and gRPC-gateway write them. */
export function declaredSegments(parameter: JsonObject): string | undefined {
  if (parameter['x-ms-skip-url-encoding'] === true || parameter['x-multi-segment'] === true)
    return '**';
  const pattern = asText(asObject(parameter.schema).pattern ?? parameter.pattern) ?? '';
  const segments = pattern
    .replace(/^\^|\$$/g, '')
    .replaceAll('[^/]+', '*')
    .replace(/\.[+*]/g, '**');
  return /^[\w-]+(\/([\w-]+|\*\*?))+$/.test(segments) ? segments : undefined;
}

/** Whether a path names one item, as `/notes/{id}` does, and not a collection. */
export function endsInVariable(path: string): boolean {
  return /\}(\.\w+)?\/?$/.test(parsePathTemplate(path).path);
}
