// The names of an XML document, with their namespaces. saxes could resolve them, but refuses a prefix that is not declared.

import { cached } from '../base/once.js';

/** The nodes of a document share one object for each name. */
export interface XmlName {
  written: string;
  prefix: string;
  local: string;
  namespace: string;
  /** `{namespace}local`, which is the same under any prefix. */
  expanded: string;
  kind: 'element' | 'attribute' | 'nil';
}

const NIL = ['{http://www.w3.org/2001/XMLSchema-instance}nil', '{xsi}nil'];

export function isDeclaration(attribute: string): boolean {
  return attribute === 'xmlns' || attribute.startsWith('xmlns:');
}

/** The namespaces that are in force in an element. */
export class NamespaceScope {
  readonly #read = { element: new Map<string, XmlName>(), attribute: new Map<string, XmlName>() };

  constructor(
    private readonly byPrefix: Record<string, string> = Object.create(null),
    private readonly documentNames = new Map<string, XmlName>(),
  ) {}

  /** The scope of a child element that has these attributes. */
  inside(attributes: Record<string, string>): NamespaceScope {
    let inner: Record<string, string> | undefined;
    for (const name in attributes) {
      if (!isDeclaration(name)) continue;
      inner ??= Object.create(this.byPrefix) as Record<string, string>;
      inner[name.slice('xmlns:'.length)] = attributes[name] ?? '';
    }
    return inner ? new NamespaceScope(inner, this.documentNames) : this;
  }

  nameOf(written: string, kind: 'element' | 'attribute'): XmlName {
    const read = this.#read[kind];
    return read.get(written) ?? cached(read, written, () => this.#resolve(written, kind));
  }

  /** A prefix that is not declared stands for its own namespace. The default namespace does not cover attributes. */
  #resolve(written: string, kind: 'element' | 'attribute'): XmlName {
    const colon = written.indexOf(':');
    const prefix = written.slice(0, Math.max(colon, 0));
    const local = written.slice(colon + 1);
    const namespace = kind === 'attribute' && !prefix ? '' : (this.byPrefix[prefix] ?? prefix);
    const expanded = `{${namespace}}${local}`;
    const isNil = kind === 'attribute' && NIL.includes(expanded);
    const name: XmlName = {
      written,
      prefix,
      local,
      namespace,
      expanded,
      kind: isNil ? 'nil' : kind,
    };
    return cached(this.documentNames, `${kind} ${written} ${namespace}`, () => name);
  }
}
