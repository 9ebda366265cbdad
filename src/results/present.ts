// What the model reads of a result whose secrets are hidden: select, then fit, then the notes.

import { messageOf } from '../base/errors.js';
import type { Call, ListReport, Presentation } from '../registry/call.js';
import type { CallToolResult, Tool } from '../registry/primitives.js';
import { fitResult, textIn } from './fit.js';
import { mayBeJson } from './fit-text.js';
import { outlineOfJson } from './json-outline.js';
import { applySelections, type Selected } from './select.js';

/** An error has to say what to do next, however small results are kept. */
const LEAST_ERROR_CHARS = 2000;
/** After a `_select` that failed, a read's answer of more than this is only shown in part, to help with the next. */
const LONGEST_UNSELECTED = 8000;
const SAMPLE_CHARS = 3000;
/** For the path of a saved file, in a note that is written last. */
const PATH_BYTES = 600;
const MOST_TRIES = 6;

interface Fitted {
  result: CallToolResult;
  notes: string[];
  isCut: boolean;
}

export async function presentResult(
  given: CallToolResult,
  tool: Tool,
  call: Call,
  limit: number,
): Promise<CallToolResult> {
  const { selections = [], list, resultChars, saveWhole } = call.presentation ?? {};
  const [first] = given.content;
  const whole = !given.isError && first?.type === 'text' ? first.text : undefined;
  const selected = whole && selections.length > 0 ? await applySelections(whole, call) : undefined;
  const result = selected ? withText(given, selected.text) : given;
  // A nested result goes to code, which has no context to fit and would miss what was cut.
  if (call.depth > 0) {
    const listNote = call.head ? undefined : list?.note;
    return withNoteBlock(result, [listNote, ...call.notes, ...(selected?.notes ?? [])]);
  }

  const { resultBytes = Number.POSITIVE_INFINITY } = call.context;
  const own = given.isError ? Math.max(limit, LEAST_ERROR_CHARS) : limit;
  const isSample =
    selected?.hasFailed &&
    tool.annotations.readOnlyHint &&
    selected.text.length > LONGEST_UNSELECTED &&
    mayBeJson(selected.text);
  let room = Math.min(own, resultChars ?? own, resultBytes, isSample ? SAMPLE_CHARS : own);
  let fitted = await fitInto(room, result, selected, tool, call);
  for (let tries = 0; tries < MOST_TRIES && Number.isFinite(resultBytes); tries++) {
    const text = fitted.result.content.map((block) => textIn(block) ?? '').join('');
    const left =
      resultBytes - Buffer.byteLength(fitted.notes.join('\n')) - (saveWhole ? PATH_BYTES : 0);
    if (Buffer.byteLength(text) <= left) break;
    room = Math.max(Math.floor((0.98 * text.length * left) / Buffer.byteLength(text)), 1);
    fitted = await fitInto(room, result, selected, tool, call);
  }
  if (isSample) fitted.notes.push(outlineOfJson(textIn(fitted.result.content[0]) ?? ''));
  else if (fitted.isCut && whole)
    fitted.notes.push(await savedNote(selected?.text ?? whole, saveWhole));
  return withNoteBlock(fitted.result, fitted.notes);
}

async function fitInto(
  room: number,
  result: CallToolResult,
  selected: Selected | undefined,
  tool: Tool,
  call: Call,
): Promise<Fitted> {
  const list = result.isError ? undefined : call.presentation?.list;
  const length = textIn(result.content[0])?.length ?? 0;
  const shorter = list && !selected?.hasFailed && (await shortenList(list, length, room, call));
  if (shorter)
    return {
      result: withText(result, shorter.text),
      notes: [shorter.note, ...call.notes, ...shorter.notes],
      isCut: true,
    };
  const cut = await fitResult(result, room, call);
  const advice = tool.route
    ? 'Ask for less: use _select, a filter or a smaller page.'
    : 'Ask for less.';
  const notes = [
    cut?.note ? list?.noteAfterCut : list?.note,
    ...call.notes,
    ...(selected?.notes ?? []),
    cut?.note && (result.isError ? cut.note : `${cut.note} ${advice}`),
  ];
  return {
    result: cut?.result ?? result,
    notes: notes.filter((note) => note !== undefined),
    isCut: Boolean(cut?.note),
  };
}

/** Drops items from the end of a list whose result is too long, so that the next call can start just there. */
async function shortenList(list: ListReport, wholeLength: number, room: number, call: Call) {
  let [count, length] = [list.count, wholeLength];
  for (let tries = 0; length > room && tries < MOST_TRIES; tries++) {
    const shorter = list.shortened(Math.floor(((count * room) / length) * (1 - tries / 10)));
    if (!shorter) break;
    const picked = await applySelections(shorter.text, call);
    if (picked.text.length <= room) return { ...picked, note: shorter.note };
    [count, length] = [shorter.count, picked.text.length];
  }
  return undefined;
}

async function savedNote(text: string, saveWhole: Presentation['saveWhole']): Promise<string> {
  return saveWhole?.(text).then((path) => `The whole text is saved as ${path}`, messageOf) ?? '';
}

function withText(result: CallToolResult, text: string): CallToolResult {
  return { ...result, content: [{ type: 'text', text }] };
}

function withNoteBlock(
  result: CallToolResult,
  notes: readonly (string | undefined)[],
): CallToolResult {
  const text = notes.filter(Boolean).join('\n');
  return text ? { ...result, content: [...result.content, { type: 'text', text }] } : result;
}
