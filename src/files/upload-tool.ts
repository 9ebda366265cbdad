import { type Caller, isInternal, mayUse } from '../access/caller.js';
import type { OperationTool } from '../api-tools/operation-tool.js';
import { CallError } from '../base/errors.js';
import { cached } from '../base/once.js';
import { formatBytes } from '../base/wording.js';
import type { RunnableTool } from '../registry/primitives.js';
import type { Shape } from '../schema/shape.js';
import { declareTool } from '../search-mode/search-tools.js';
import { attempt } from './folder.js';
import type { FileStore } from './store.js';

const DESCRIPTION =
  'Get a link to which you or the user can upload one file. Then give it to a tool that takes a file, as {"file": …}.';
// It changes nothing at an API. The call that sends the file on is the one to approve.
const ANNOTATIONS = { readOnlyHint: true, idempotentHint: false, openWorldHint: false };

/** `request_upload`, for the callers who may use an operation that takes a file. */
export function uploadTool(store: FileStore, operations: readonly OperationTool[]): RunnableTool {
  const known = new Map<OperationTool, boolean | undefined>();
  const fileless = new Set<Shape['parts']>();
  // An internal operation may get its file through a custom tool.
  const isListed = (caller: Caller) =>
    operations.some(
      (tool) =>
        (isInternal(tool) || mayUse(caller, tool)) &&
        cached(known, tool, () => attempt(() => takesFile(tool, fileless)) ?? false),
    );
  return {
    ...declareTool('request_upload', ANNOTATIONS, {}, () => DESCRIPTION),
    isListed,
    async run(_args, { context: { caller } }) {
      if (!isListed(caller)) throw new CallError('invalid', 'None of your tools takes a file.');
      if (!store.linkPrefix)
        throw new CallError('error', 'Only a server that serves HTTP has links.');
      const link = store.requestUpload(caller);
      const how = `PUT the file's bytes to the url, as with: curl -T FILE URL. If you cannot, or the user has the file, give the user the url: it opens a page on which to choose it. The link takes one file, of up to ${formatBytes(store.options.bytesPerCaller)}. Once that has arrived, give {"file": "${link.file}"} as the file argument, with a "filename" if you did the PUT.`;
      return { content: [JSON.stringify(link), how].map((text) => ({ type: 'text', text })) };
    },
  };
}

/** Operations share their schemas, so `fileless` keeps those that have been searched in vain. */
function takesFile(tool: OperationTool, fileless: Set<Shape['parts']>): boolean {
  const { body } = tool.signature;
  if (!body) return false;
  const { file, base64 } = tool.api.schemas;
  const { binary, kind, isChosen } = body.declared;
  if (binary || (kind === 'multipart' && isChosen)) return true;
  const seen = new Set<Shape['parts']>();
  const shapes = [body.shape];
  for (const { keywords, parts } of shapes) {
    if (keywords === file.keywords || keywords === base64.keywords) return true;
    if (seen.has(parts) || fileless.has(parts)) continue;
    seen.add(parts);
    const { properties, items, anyOf = [], additionalProperties } = parts();
    for (const inner of [items, additionalProperties, ...anyOf, ...(properties?.values() ?? [])])
      if (inner) shapes.push(inner);
  }
  for (const parts of seen) fileless.add(parts);
  return false;
}
