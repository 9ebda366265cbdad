import { parseExact } from '../base/exact-json.js';
import { nestsDeeperThan, tryParse } from '../base/json.js';
import { shorten } from '../base/wording.js';
import type { CallToolResult } from '../registry/primitives.js';
import { cutJson } from './cut-json.js';

const DEEPEST_JSON = 500;

/** Cuts each text of a result to `limit` characters, and adds to `notes` what was cut. */
export function fitResult(result: CallToolResult, limit: number, notes: string[], advice: string) {
  if (result.content.every((block) => block.type !== 'text' || block.text.length <= limit)) {
    return result;
  }
  const content = result.content.map((block) => {
    if (block.type !== 'text' || block.text.length <= limit) return block;
    const { text, losses } = fitText(block.text, limit);
    if (losses.length > 0) {
      notes.push(
        `The result was cut from ${block.text.length} to ${text.length} characters: ${losses.join('; ')}. ${advice}`,
      );
    }
    return { ...block, text };
  });
  return { ...result, content };
}

function fitText(text: string, limit: number): { text: string; losses: string[] } {
  const value = /^\s*[[{"]/.test(text) ? tryParse(text, parseExact) : undefined;
  if (value === undefined || nestsDeeperThan(value, DEEPEST_JSON)) {
    return { text: shorten(text, limit), losses: ['its end is missing'] };
  }
  const { json, losses } = cutJson(value, limit);
  return { text: json, losses };
}
