// The tools that a tool names in `calls`.

import type { ToolAnnotations } from '@modelcontextprotocol/server';
import type { Problem } from '../base/errors.js';
import { didYouMean } from '../base/wording.js';
import type { Tool } from './primitives.js';

type ToolsByName = ReadonlyMap<string, Tool>;

/** A tool and all that it may call, through other tools too. Undefined where any of them is not served. */
export function reachOf(name: string, tools: ToolsByName): Tool[] | undefined {
  const names = new Set([name]);
  const reached: Tool[] = [];
  for (const one of names) {
    const tool = tools.get(one);
    if (!tool || tool.isWithheld) return undefined;
    reached.push(tool);
    for (const called of tool.calls?.names ?? []) names.add(called);
  }
  return reached;
}

/** The hints of the strictest of these tools. */
export function strictestHints(reached: readonly Tool[]): ToolAnnotations {
  const writes = reached.map(ownHints).filter(({ readOnlyHint }) => !readOnlyHint);
  return {
    readOnlyHint: writes.length === 0,
    destructiveHint: writes.some(({ destructiveHint }) => destructiveHint !== false),
  };
}

/** A tool with `calls` counts only by what its author has declared. */
function ownHints(tool: Tool): ToolAnnotations {
  if (!tool.calls) return tool.annotations;
  const { readOnlyHint, destructiveHint = false } = tool.calls.declared;
  return { readOnlyHint: readOnlyHint ?? !destructiveHint, destructiveHint };
}

/** What is wrong with a tool's `calls`. A name that `isWithheld` is no mistake: it only keeps the tool from being served. */
export function callProblems(
  { name: own, calls }: Tool,
  tools: ToolsByName,
  isWithheld: (name: string) => boolean,
): Problem[] {
  const faultOf = (name: string) => {
    const called = tools.get(name);
    if (!called)
      return (
        !isWithheld(name) &&
        `${own} calls "${name}", and there is no such tool.${didYouMean(name, tools.keys())}`
      );
    if (called.delegates) return `${name} can call any tool. Name the tools themselves.`;
    return (
      calls?.declared.readOnlyHint &&
      !strictestHints(reachOf(name, tools) ?? []).readOnlyHint &&
      `${name} is a write, and ${own} has readOnlyHint: true. Remove one of the two.`
    );
  };
  return (calls?.names ?? []).flatMap((name, index) => {
    const message = faultOf(name);
    return message && calls ? { ...calls.where, key: [...calls.where.key, index], message } : [];
  });
}
