import { isMap, isNode, isPair, isScalar, LineCounter, parseDocument, visit } from 'yaml';
import { type KeyPath, messageOf, SetupError, type Warn } from '../base/errors.js';
import { survivesAsDouble } from '../base/exact-json.js';
import { decodeFile, readUserFile } from '../base/files.js';
import { valueAt } from '../base/pointer.js';
import { strayAdvice } from '../base/syntax-advice.js';
import type { Spelling } from './check.js';

export interface ConfigFile {
  value: unknown;
  lineOf?: (key: KeyPath) => number | undefined;
  spelling?: Spelling;
}

/** Reads a config in YAML or JSON, and keeps where each key stands. `within` is a key to go into. */
export function readYamlFile(path: string, warn: Warn, within: KeyPath = []): ConfigFile {
  const text = decodeFile(readUserFile(path), path, warn).replace(/\r(?!\n)/g, '\n');
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, merge: true, prettyErrors: false });
  const [error] = document.errors;
  // Only the first: what follows a syntax error is mostly its echo.
  if (error) {
    const { line } = lines.linePos(error.pos[0]);
    const advice =
      strayAdvice(text, line) ?? adviceFor(text.split('\n')[line - 1] ?? '', error.code);
    const message = `This is not valid YAML or JSON: ${error.message.split('\n')[0]}. ${advice}`;
    throw new SetupError({ place: `${path}:${line}`, message });
  }

  // A fixed value goes on the wire, so `007` and long ids keep their digits.
  visit(document, {
    Scalar(_key, node, ancestors) {
      if (typeof node.value !== 'number' || survivesAsDouble(node.source ?? '')) return;
      if (ancestors.some((one) => isPair(one) && String(one.key) === 'fixed')) {
        node.value = node.source;
      }
    },
  });

  const nodeAt = (key: KeyPath) => document.getIn([...within, ...key], true);
  function lineOf(key: KeyPath): number | undefined {
    if (key.length === 0) return undefined;
    const parent = nodeAt(key.slice(0, -1));
    const node = isMap(parent)
      ? parent.items.find((pair) => String(pair.key) === key.at(-1))?.key
      : nodeAt(key);
    return isNode(node) && node.range
      ? lines.linePos(node.range[0]).line
      : lineOf(key.slice(0, -1));
  }
  function spelling(key: KeyPath): string | undefined {
    const node = nodeAt(key);
    return isScalar(node) ? node.source : undefined;
  }

  try {
    return { value: valueAt(document.toJS({ maxAliasCount: 10_000 }), within), lineOf, spelling };
  } catch (fault) {
    throw new SetupError({ place: path, message: `This is not valid YAML: ${messageOf(fault)}.` });
  }
}

function adviceFor(line: string, code: string): string {
  if (code === 'BAD_DQ_ESCAPE') return 'Put a Windows path in single quotes, or write it with "/".';
  if (code === 'DUPLICATE_KEY') return 'Keep one of the two.';
  if (code === 'MULTIPLE_DOCS') return 'Remove the "---".';
  if (/[{[].*[^"']\$\{/.test(line)) return 'Inside { } or [ ], put a variable in quotes.';
  return 'Check the indentation, quotes and brackets here and just above.';
}
