// The stages that look at an answer, and send no request of their own.

import { essenceOf, isJsonType, isXmlType } from '../../base/media-type.js';
import { xmlLayoutOf } from '../../openapi/xml-layout.js';
import { asJsonResponse } from '../../results/as-json.js';
import { withNotes } from '../../results/reply.js';
import { contentOf, LONGEST_INLINE_TEXT } from '../../upstream/content.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import { isSuccess, outcomeOf } from '../../upstream/outcome.js';
import type { RedactRule } from '../../upstream/redact.js';
import { redactText } from '../../upstream/redact.js';
import { StreamWatcher } from '../../upstream/stream.js';
import { ACCEPT_ARGUMENT, SELECT_ARGUMENT } from '../arguments/own-arguments.js';
import type { OperationCall, Stage } from './stage.js';

/** Hands the selections on to the result, where secrets are hidden before they apply. */
export const selectStage: Stage = {
  argument: SELECT_ARGUMENT,
  async run({ selections }, next, given) {
    const reply = await next();
    const { response } = reply;
    if (selections.length === 0 || !isSuccess(outcomeOf(response))) return reply;
    const obstacle = obstacleToSelecting(response);
    if (!obstacle) return { ...reply, selections };
    return given ? withNotes(reply, `_select was not applied: ${obstacle}.`) : reply;
  },
};

function obstacleToSelecting(response: HttpResponse): string | undefined {
  const { kind } = contentOf(response);
  if (response.job === 'accepted') return 'this is the state of the job, and not its result';
  if (response.unfollowed || response.status >= 300) return 'there is no answer to select from';
  if (kind === 'empty') return 'the answer is empty';
  return kind === 'bytes' ? 'the answer is a file' : undefined;
}

/** The request has the header by now. An API is free to ignore it. */
export const acceptStage: Stage = {
  argument: ACCEPT_ARGUMENT,
  async run({ wantsJson }, next, given) {
    const reply = await next();
    const { response } = reply;
    if (!given || outcomeOf(response) !== 'done') return reply;
    const [wanted, got] = [String(given), response.headers['content-type'] ?? ''].map(
      essenceOf,
    ) as [string, string];
    const isVague = /^$|\*|octet-stream/.test(got);
    const isSame =
      got.startsWith(wanted.replace(/\*.*/, '')) ||
      (isJsonType(got) && (isJsonType(wanted) || (wantsJson && isXmlType(wanted)))) ||
      (isXmlType(got) && isXmlType(wanted));
    return isVague || isSame
      ? reply
      : withNotes(reply, `_accept asked for ${wanted}, but the API answered with ${got}.`);
  },
};

export const xmlStage: Stage = {
  async run(operation, next) {
    const reply = await next();
    if (!operation.wantsJson || outcomeOf(reply.response) !== 'done') return reply;
    const notes = [...reply.notes];
    const tell = (reason: string) => notes.push(`The XML cannot be read as JSON: ${reason}`);
    return { response: await asJson(operation, reply.response, tell), notes };
  },
};

/** An XML answer as the JSON that the operation describes, and any other as it is. */
export function asJson(
  { tool, call }: Pick<OperationCall, 'tool' | 'call'>,
  response: HttpResponse,
  onFault?: (reason: string) => void,
): Promise<HttpResponse> {
  const layout = () => xmlLayoutOf(tool.response.xmlSchema, tool.api.document.references);
  return asJsonResponse(response, layout, call, onFault);
}

/** Reports a stream's events as they come, and keeps those that came before it was cut off. */
export const streamStage: Stage = {
  async run({ tool, call, rules }, next) {
    const { progress } = call.context;
    const shown = rules?.redaction ? eventRedactor(rules.redaction.rule) : (data: string) => data;
    const watcher = new StreamWatcher(
      tool.api.limits.maxBytes,
      progress && ((data, count) => progress(count, undefined, shown(data))),
    );
    try {
      return await next({ watcher });
    } catch (error) {
      const partial = await watcher.salvage(error);
      if (!partial) throw error;
      return {
        response: (await rules?.read(partial.response)) ?? partial.response,
        notes: [partial.note],
      };
    } finally {
      watcher.end();
    }
  },
};

/** Redacts events as they come. After one that is too long or cannot be redacted, later ones may hold its rest. */
function eventRedactor(rule: RedactRule): (data: string) => string | undefined {
  let isSafe = true;
  return (data) => {
    const text =
      isSafe && data.length <= LONGEST_INLINE_TEXT ? redactText(data, rule).text : undefined;
    isSafe = text !== undefined;
    return text;
  };
}
