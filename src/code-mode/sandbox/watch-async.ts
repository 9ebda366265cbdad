// QuickJS has no hook for the promise of an async function. So each async function becomes a plain function that passes
// that promise to `$watch`: see guest/promises.ts. No line is moved.

import { type Function as FunctionNode, type Node, parse, type Token, tokTypes } from 'acorn';
import { fullAncestor } from 'acorn-walk';

type Edit = [start: number, text: string, end?: number];

export function watchingAsync(code: string): string {
  const tokens: Token[] = [];
  const tree = parse(code, { ecmaVersion: 'latest', onToken: tokens });
  const edits: Edit[] = [];
  fullAncestor(tree, (node, _state, ancestors) => {
    if (!('async' in node) || !node.async || node.generator) return;
    const parent = ancestors.at(-2);
    const isMethod =
      parent?.type === 'MethodDefinition' || (parent?.type === 'Property' && parent.method);
    edits.push(...editsFor(node, isMethod ? parent : node, tokens, code));
  });
  let [watched, at] = ['', 0];
  // The walk gives an inner function first, and the sort keeps that order where two end at one place.
  for (const [start, text, end = start] of edits.sort(([a], [b]) => a - b)) {
    watched += code.slice(at, start) + text;
    at = end;
  }
  return watched + code.slice(at);
}

/** `whole` is the node with the keyword `async`: the function itself, or its method definition. */
function editsFor(node: FunctionNode, whole: Node, tokens: readonly Token[], code: string): Edit[] {
  if (node.type === 'ArrowFunctionExpression') {
    return [
      [node.start, '(...$args) => $watch(('],
      [node.end, ')(...$args))'],
    ];
  }
  const head = tokens.filter(({ start }) => start >= whole.start && start < node.body.start);
  const word = head.find(({ start, end }) => code.slice(start, end) === 'async') as Token;
  const opening = head.find(
    ({ type, start }) => type === tokTypes.parenL && start >= node.start,
  ) as Token;
  return [
    [word.start, '', word.end],
    [opening.start, '(...$args) { return $watch((async '],
    [(head.at(-1) as Token).end, ' =>'],
    [node.end, ')(...$args)) }'],
  ];
}
