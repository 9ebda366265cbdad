import type { ContentBlock } from '@modelcontextprotocol/server';
import type { Call } from '../registry/call.js';
import type { CallToolResult } from '../registry/primitives.js';
import { LONGEST_INLINE_TEXT } from '../upstream/content.js';
import { type FittedText, fitPlainText, fitText, mayBeJson } from './fit-text.js';
import { loadWorkers } from './offload.js';

const MOST_LOSSES = 10;

/** Less than this of a block is of no use. */
const LEAST_BLOCK_CHARS = 100;

/** A result whose texts together have at most `limit` characters. Undefined where they have already. */
export async function fitResult(result: CallToolResult, limit: number, call: Call) {
  const lengths = result.content.map((block) => textIn(block)?.length ?? 0);
  const total = lengths.reduce((sum, length) => sum + length, 0);
  if (total <= limit) return undefined;

  const share = Math.max(shareOf(lengths, limit), Math.min(LEAST_BLOCK_CHARS, limit));
  const content: ContentBlock[] = [];
  const losses = new Set<string>();
  let used = 0;
  for (const block of result.content) {
    const whole = textIn(block) ?? '';
    const fitted =
      whole.length > share ? await fit(whole, share, call) : { text: whole, losses: [] };
    if (used + fitted.text.length > limit) continue;
    used += fitted.text.length;
    for (const loss of fitted.losses) losses.add(loss);
    content.push(fitted.text === whole ? block : withText(block, fitted.text));
  }
  const dropped = result.content.length - content.length;
  const all = [
    ...(dropped > 0 ? [`${dropped} of ${lengths.length} blocks are left out`] : []),
    ...losses,
  ];
  if (all.length === 0) return { result: { ...result, content } };
  const untold = all.length - MOST_LOSSES;
  const told =
    untold > 0 ? [...all.slice(0, MOST_LOSSES), `${untold} more places were cut too`] : all;
  const note = `The result was cut from ${total} to ${used} characters: ${told.join('; ')}.`;
  return { result: { ...result, content }, note };
}

/** The most that each block may keep. What short blocks do not need goes to the long ones. */
function shareOf(lengths: readonly number[], limit: number): number {
  let room = limit;
  for (const [index, length] of lengths.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(room / (lengths.length - index));
    if (length > share) return share;
    room -= length;
  }
  return limit;
}

export function textIn(block: ContentBlock | undefined): string | undefined {
  if (block?.type === 'text') return block.text;
  return block?.type === 'resource' && 'text' in block.resource ? block.resource.text : undefined;
}

function withText(block: ContentBlock, text: string): ContentBlock {
  if (block.type === 'resource') return { ...block, resource: { ...block.resource, text } };
  return { ...block, type: 'text', text };
}

async function fit(text: string, limit: number, call: Call): Promise<FittedText> {
  if (text.length <= LONGEST_INLINE_TEXT || !mayBeJson(text)) return fitText(text, limit);
  const { runInWorker } = await loadWorkers();
  return runInWorker(call, 'fitText', text, limit).catch(() => fitPlainText(text, limit));
}
