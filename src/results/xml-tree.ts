// XML as a tree of elements. No entity is expanded, and nothing is fetched.

import { SaxesParser } from 'saxes';
import { isDeclaration, NamespaceScope, type XmlName } from './xml-names.js';

/** Each element in document order, followed by its attributes and descendants. An object for each would take far more memory. */
interface NodeTable {
  names: XmlName[];
  texts: string[];
  /** The index after a node's last descendant. */
  ends: Uint32Array;
}

/** More nodes would pass the bound on a worker's memory, but only after seconds of work. The bound grows by the same steps. */
const STEP = { characters: 32 * 2 ** 20, mostNodes: 3_000_000 };
const NONE: readonly XmlNode[] = [];

/** A short-lived view of an element, or of an attribute, which has only a name and text. */
export class XmlNode {
  constructor(
    private readonly table: NodeTable,
    private readonly index: number,
  ) {}

  get name(): XmlName {
    return this.table.names[this.index] as XmlName;
  }

  /** The node's own text, without that of its children. */
  get text(): string {
    return this.table.texts[this.index] as string;
  }

  /** It has no attribute and no child. */
  get isLeaf(): boolean {
    return this.table.ends[this.index] === this.index + 1;
  }

  get children(): readonly XmlNode[] {
    return this.#inner('element');
  }

  /** Without namespace declarations and `xsi:nil`. */
  get attributes(): readonly XmlNode[] {
    return this.#inner('attribute');
  }

  get isNil(): boolean {
    return this.#inner('nil').some(({ text }) => /^\s*(true|1)\s*$/i.test(text));
  }

  #inner(kind: XmlName['kind']): readonly XmlNode[] {
    const { names, ends } = this.table;
    const end = ends[this.index] as number;
    let nodes: XmlNode[] | undefined;
    for (let at = this.index + 1; at < end; at = ends[at] as number) {
      const found = names[at]?.kind;
      if (found === kind) {
        nodes ??= [];
        nodes.push(new XmlNode(this.table, at));
      } else if (found === 'element') break;
    }
    return nodes ?? NONE;
  }
}

/** Returns the root element. Throws where the text is not XML. */
export function readXml(xml: string): XmlNode {
  // No node is shorter than `<a/>`. The part of `ends` that stays unused takes no resident memory.
  const table: NodeTable = { names: [], texts: [], ends: new Uint32Array(xml.length >> 2) };
  const { names, texts, ends } = table;
  const mostNodes = STEP.mostNodes * Math.ceil(xml.length / STEP.characters);
  const refuse = () => {
    throw new Error(
      `it needs more memory than a worker has, with over ${mostNodes} elements and attributes. Ask for less at a time`,
    );
  };
  if (xml.length > 4 * mostNodes && countTags(xml) > mostNodes) refuse();
  const add = (name: XmlName, text: string) => {
    const end = names.push(name);
    if (end > mostNodes) refuse();
    texts.push(text);
    ends[end - 1] = end;
  };
  const outermost = new NamespaceScope();
  const open: { index: number; scope: NamespaceScope }[] = [];
  let lastClosed = 0;

  const parser = new SaxesParser({ xmlns: false, defaultXMLVersion: '1.0', forceXMLVersion: true });
  parser.fail = (message) => {
    // A reference to an entity stays in the text as it is written.
    if (message === 'undefined entity.') return parser;
    const reason =
      message === 'unexpected close tag.'
        ? `Missing end tag for element ${names[lastClosed]?.written}`
        : message.replace(/\.$/, '');
    throw new Error(`${reason} (line ${parser.line}, column ${parser.column})`);
  };
  parser.on('opentag', ({ name, attributes }) => {
    const scope = (open.at(-1)?.scope ?? outermost).inside(attributes);
    open.push({ index: names.length, scope });
    add(scope.nameOf(name, 'element'), '');
    for (const written in attributes) {
      if (!isDeclaration(written))
        add(scope.nameOf(written, 'attribute'), attributes[written] ?? '');
    }
  });
  parser.on('closetag', () => {
    const index = open.pop()?.index ?? 0;
    // The indentation between children is no text, and would add up in a large answer. `trim` also makes V8 join
    // the pieces of a text with many references, which take far more memory apart.
    if (!texts[index]?.trim() && lastClosed > index) texts[index] = '';
    ends[index] = names.length;
    lastClosed = index;
  });
  const addText = (text: string) => {
    const element = open.at(-1);
    if (element) texts[element.index] += text;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(xml).close();
  return new XmlNode(table, 0);
}

/** Counting is ten times quicker than reading, so a document with too many elements is refused at once. */
function countTags(xml: string): number {
  let count = 0;
  for (let at = xml.indexOf('<'); at >= 0; at = xml.indexOf('<', at + 1))
    if (xml[at + 1] !== '/') count++;
  return count;
}
