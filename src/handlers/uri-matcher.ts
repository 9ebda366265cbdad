import { UriTemplate } from '@modelcontextprotocol/server';
import { decodePercent } from '../base/decode.js';
import { mapValues } from '../base/json.js';
import type { Variables } from '../registry/primitives.js';

const QUERY_EXPRESSION = /\{[?&]([^}]*)\}/g;
const LONGEST_URI = 8192;

/**
 * Reads the variables of an RFC 6570 template out of a URI. The SDK's matcher wants every query
 * variable, in order, so it gets only the rest.
 */
export function uriMatcher(template: string): (uri: string) => Variables | undefined {
  const queryNames = [...template.matchAll(QUERY_EXPRESSION)].flatMap(([, names = '']) =>
    names.split(',').map((name) => name.trim().replace(/\*$|:\d+$/, '')),
  );
  const rest = template.replace(QUERY_EXPRESSION, '');
  const pattern = new UriTemplate(rest);
  const hasOwnQuery = rest.includes('?');

  return (uri) => {
    if (uri.length > LONGEST_URI) return undefined;
    const [, path = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(uri) ?? [];
    const pairs = query
      .split('&')
      .filter(Boolean)
      .map((pair) => /^([^=]*)=?(.*)$/s.exec(pair) ?? ['', '', '']);
    const isOptional = ([, name = '']: string[]) => queryNames.includes(decodePercent(name));
    const others = pairs.filter((pair) => !isOptional(pair)).map(([pair]) => pair);
    if (others.length > 0 && !hasOwnQuery) return undefined;
    const found = pattern.match(hasOwnQuery ? `${path}?${others.join('&')}` : path);
    if (!found) return undefined;
    const optional = pairs
      .filter(isOptional)
      .map(([, name = '', value = '']) => [decodePercent(name), value]);
    return mapValues({ ...Object.fromEntries(optional), ...found }, (value) =>
      decodePercent(String(value)),
    );
  };
}
