import type { OperationTool } from '../../api-tools/operation-tool.js';
import { asArray, type JsonObject } from '../../base/json/json.js';
import { isJsonType, isStreamType } from '../../base/media-type.js';
import { exampleOf } from '../../schema/examples.js';
import type { Shape } from '../../schema/shape.js';

/** Documents have GETs that act, and a smoke test must not. */
const ACTING =
  /log-?_?(out|in|off)|sign-?_?(out|in)|delete|remove|reset|revoke|send|cancel|restart|shutdown|watch|stream/i;
const ACTING_WORD =
  /\b(start|stop|reload|reboot|kill|clear|flush|purge|run|trigger|sync|refresh|enable|disable|create|update|set|manage)\b/;
/** These are mostly open to all, whatever the document says. */
const OPEN =
  /\b(health\w*|ping|live[sz]?|liveness|ready\w?|readiness|status|version|info|metrics|openapi|swagger|spec|docs?)\b/;
const MAY_NOT_END = /\b(events?|feeds?|changes|follow|tail|subscribe|poll|sse|ws|websocket)\b/;
const MAY_GIVE_NO_DATA = /\b(redirect|callback|authorize|oauth\d?|sso|saml|error)\b/;

export interface Read {
  tool: OperationTool;
  args: JsonObject;
}

/** The plain reads that can be called as they are, the best test first. No value is made up for any. */
export function testableReads(tools: readonly OperationTool[]): Read[] {
  const reads = tools.filter(isPlainRead).flatMap((tool) => {
    const { required = [], properties } = tool.signature.shape.parts();
    const given = required.map((one) => [one, likelyValueOf(properties?.get(one))]);
    if (given.some(([, value]) => value === undefined)) return [];
    return { tool, args: Object.fromEntries(given), doubts: doubtsAbout(tool, required.length) };
  });
  return reads.sort((a, b) => a.doubts - b.doubts);
}

/** By the document's word. */
export function needsCredential({ operation: { security } }: OperationTool): boolean {
  return Boolean(security?.length && security.every(({ length }) => length > 0));
}

export function actsByName(tool: OperationTool): boolean {
  return ACTING.test(tool.name + tool.operation.path) || ACTING_WORD.test(wordsOf(tool));
}

function isPlainRead(tool: OperationTool): boolean {
  if (tool.operation.method !== 'GET' || actsByName(tool)) return false;
  return !isStreamType(tool.response.accept) && !onlyRedirects(tool);
}

export function onlyRedirects({ operation, api }: OperationTool): boolean {
  const statuses = Object.keys(api.document.references.objectAt(operation.responses));
  const has = (pattern: RegExp) => statuses.some((status) => pattern.test(status));
  return !has(/^2/) && has(/^(101|30[^4]|3XX)/i);
}

/** An example may name what is not there, which is worse than a test that a wrong key passes. */
function doubtsAbout(tool: OperationTool, examples: number): number {
  const words = wordsOf(tool);
  const count = (...facts: boolean[]) => facts.filter(Boolean).length;
  return (
    16 * (examples + count(MAY_NOT_END.test(words), MAY_GIVE_NO_DATA.test(words))) +
    4 * count(!needsCredential(tool), OPEN.test(words) || tool.operation.path === '/') +
    count(tool.operation.deprecated, !isJsonType(tool.response.accept))
  );
}

function wordsOf({ name, operation }: OperationTool): string {
  return `${name} ${operation.path}`.replace(/(?<=[a-z])(?=[A-Z])|_/g, ' ').toLowerCase();
}

function likelyValueOf(shape: Shape | undefined): unknown {
  const { enum: choices, default: fallback } = shape?.keywords ?? {};
  return (shape && exampleOf(shape)) ?? fallback ?? asArray(choices)[0];
}
