import { decodePercent } from '../base/decode.js';
import { escapeRegExp } from '../base/wording.js';
import type { Variables } from '../registry/primitives.js';

const EXPRESSION = /\{([+#./;?&]?)([^{}]*)\}/g;
const LONGEST_URI = 2048;

/** By RFC 6570 operator: what stands before the first value, what between two, and what one may hold. */
const OPERATORS: Record<string, [first: string, between: string, value: string]> = {
  '': ['', ',', '[^/?#]+'],
  '+': ['', ',', '.+'],
  '#': ['#', ',', '.+'],
  '.': ['\\.', '\\.', '[^/?#.]+'],
  '/': ['/', '/', '[^/?#]+'],
  ';': [';', ';', '[^/?#;]+'],
};

/**
 * Reads the variables of an RFC 6570 template out of a URI. Query variables may be absent and may
 * come in any order, which the SDK's matcher does not allow.
 */
export function uriMatcher(template: string): (uri: string) => Variables | undefined {
  const { pattern, names, queryNames } = compile(template);
  return (uri) => {
    if (uri.length > LONGEST_URI) return undefined;
    const [, path = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(uri) ?? [];
    const pairs = query.split('&').filter(Boolean);
    const nameOf = (pair: string) => decodePercent(pair.replace(/=.*/s, ''));
    const optional = pairs.filter((pair) => queryNames.includes(nameOf(pair)));
    const others = pairs.filter((pair) => !optional.includes(pair));
    const found = pattern.exec(others.length > 0 ? `${path}?${others.join('&')}` : path);
    if (!found) return undefined;
    return Object.fromEntries([
      ...optional.map((pair) => [nameOf(pair), decodePercent(pair.replace(/^[^=]*=?/, ''))]),
      ...names.map((name, index) => [name, decodePercent(found[index + 1] ?? '')]),
    ]);
  };
}

function compile(template: string) {
  const names: string[] = [];
  const queryNames: string[] = [];
  const literal = (text: string) => {
    if (/[{}]/.test(text)) throw new Error('a brace is not paired');
    return escapeRegExp(text);
  };
  let source = '';
  let end = 0;
  for (const { 0: whole, 1: operator = '', 2: list = '', index } of template.matchAll(EXPRESSION)) {
    source += literal(template.slice(end, index));
    end = index + whole.length;
    const own = list.split(',').map((name) => name.trim().replace(/\*$|:\d+$/, ''));
    if (own.includes('')) throw new Error(`${whole} names no variable`);
    const syntax = OPERATORS[operator];
    (syntax ? names : queryNames).push(...own);
    if (!syntax) continue;
    const [first, between, value] = syntax;
    const held = operator === '/' && list.endsWith('*') ? '[^?#]+' : value;
    const captures = own.map(
      (name) => `${operator === ';' ? `${escapeRegExp(name)}=` : ''}(${held})`,
    );
    source += first + captures.join(between);
  }
  return {
    pattern: new RegExp(`^${source}${literal(template.slice(end))}$`, 's'),
    names,
    queryNames,
  };
}
