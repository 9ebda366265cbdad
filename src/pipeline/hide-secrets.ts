// The one exit. Results, errors, notes, questions, progress and log messages for a client pass here.
import { CallError, messageOf } from '../base/errors.js';
import { asArray, asObject, type JsonObject } from '../base/json/json.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { InputNeeded } from '../registry/call.js';
import { type Next, Questions, type StepContext } from './step-context.js';

export async function hideSecrets({ call }: StepContext, next: Next) {
  const { context, secrets, notes } = call;
  const inData = <T>(value: T): T =>
    secrets.isEmpty ? value : mapStrings(value, (text) => secrets.redactData(text));
  const inOwnWords = <T>(value: T): T => mapStrings(value, (text) => secrets.redact(text));
  const { progress, sendLog } = context;
  if (call.depth === 0 && (progress || sendLog)) {
    call.context = {
      ...context,
      sendLog: sendLog && ((level, data) => sendLog(level, inOwnWords(data))),
      progress:
        progress && ((current, total, message) => progress(current, total, inData(message))),
    };
  }
  try {
    const outcome = await next();
    if (outcome instanceof Questions) {
      return new Questions(inData(outcome.questions), outcome.state, inData(outcome.writes));
    }
    if (secrets.isEmpty) return outcome;
    refuseSecretBytes(outcome, secrets);
    return context.isDryRun ? inOwnWords(outcome) : inData(outcome);
  } catch (error) {
    if (error instanceof InputNeeded) throw error;
    const failure = error instanceof CallError ? error.failure : 'error';
    // These repeat only the caller's arguments and the document, in which `admin` is just a word.
    const hide = failure === 'invalid' || failure === 'unknown' ? inData : inOwnWords;
    throw new CallError(failure, hide(messageOf(error)));
  } finally {
    if (notes.length > 0) call.notes = inData(notes);
    const list = call.presentation?.list;
    if (list && !secrets.isEmpty) {
      const hidden = { ...inData(list), shortened: (most: number) => inData(list.shortened(most)) };
      call.presentation = { ...call.presentation, list: hidden };
    }
  }
}

/** A value with each string and key changed. What needs no change is not copied. */
function mapStrings<T>(value: T, change: (text: string) => string): T {
  if (typeof value === 'string') return change(value) as T;
  if (typeof value !== 'object' || value === null) return value;
  if ('toJSON' in value && typeof value.toJSON === 'function') {
    return mapStrings(value.toJSON(), change);
  }
  let isChanged = false;
  const entries = Object.entries(value).map(([key, item]) => {
    const entry = [change(key), isBase64(value, key) ? item : mapStrings(item, change)] as const;
    isChanged ||= entry[0] !== key || entry[1] !== item;
    return entry;
  });
  if (!isChanged) return value;
  return (
    Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries)
  ) as T;
}

/** The bytes of content blocks and resources, as `refuseSecretBytes` has found them. */
const binaries = new WeakSet<object>();

function isBase64(holder: object, key: string): boolean {
  return (key === 'data' || key === 'blob') && binaries.has(holder);
}

/** Bytes cannot be changed without breaking their file, so those with a secret are not given at all. */
function refuseSecretBytes(outcome: object, secrets: Secrets): void {
  const { content, contents, messages } = outcome as JsonObject;
  const blocks = [content, contents, asArray(messages).map((one) => asObject(one).content)];
  for (const block of blocks.flatMap(asArray)) {
    const holder = asObject(asObject(block).resource ?? block);
    const base64 = holder.data ?? holder.blob;
    if (typeof base64 !== 'string') continue;
    binaries.add(holder);
    if (!secrets.occurInBytes(Buffer.from(base64, 'base64'))) continue;
    const message = `The call succeeded, but its answer (${holder.mimeType}) holds a secret of this server, and is withheld.`;
    throw new CallError('error', message);
  }
}
