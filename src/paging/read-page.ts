// An answer as a page. A large one is parsed by a worker, so that it holds up no other caller.

import { parseExact } from '../base/json/exact-json.js';
import { tryParse } from '../base/json/json.js';
import type { Call } from '../registry/call.js';
import { loadWorkers } from '../results/offload.js';
import { selectorFor } from '../results/select.js';
import { contentOf, LONGEST_INLINE_TEXT } from '../upstream/content.js';
import type { HttpResponse } from '../upstream/http-response.js';
import { unredacted } from '../upstream/http-response.js';
import { jsonOfOutline } from './large-page.js';
import { fieldsOf, type Page } from './page.js';
import type { PageReaders } from './stated.js';

export interface Reading {
  call: Pick<Call, 'context' | 'signal'>;
  stated: PageReaders | undefined;
  /** Whether the items of a large page are needed, to merge them. A verdict needs only the outline. */
  withItems: boolean;
}

/** A page is read as it was before `redact`. Undefined where the answer is no JSON. An empty answer is a page of null. Rejects where a worker fails. */
export async function readPage(
  response: HttpResponse,
  { args, request }: Pick<Page, 'args' | 'request'>,
  reading: Reading,
): Promise<Page | undefined> {
  const { kind, text, value } = contentOf(unredacted(response));
  const isLarge = kind === 'json' && text.length > LONGEST_INLINE_TEXT;
  const json = kind === 'empty' ? null : isLarge ? await outlined(text, reading) : value();
  if (json === undefined) return undefined;
  const { headers } = unredacted(response);
  const page: Page = { json, fields: fieldsOf(json, headers), headers, args, request };
  if (reading.stated)
    page.stated = await reading.stated.read(page, (expression) =>
      selected(text, expression, reading).catch(() => undefined),
    );
  // Items that an expression has made have lost their paths, so they are taken from the redacted answer.
  const { stated } = page;
  const isInPlace = () =>
    [{ value: json }, ...page.fields].some(({ value }) => value === stated?.items);
  if (response.redacted && stated?.items && !isInPlace()) {
    const shown = await readPage({ ...response, redacted: undefined }, page, reading);
    stated.items = shown?.stated?.items;
  }
  return page;
}

async function outlined(text: string, { call, withItems }: Reading): Promise<unknown> {
  const outline = await (await loadWorkers()).runInWorker(call, 'outlineLists', text, withItems);
  return outline && jsonOfOutline(outline);
}

async function selected(text: string, expression: string, reading: Reading): Promise<unknown> {
  if (text.length <= LONGEST_INLINE_TEXT)
    return tryParse((await selectorFor(expression))(text), parseExact);
  const picked = await (await loadWorkers()).runInWorker(reading.call, 'pick', text, expression);
  return outlined(picked.text, reading);
}
