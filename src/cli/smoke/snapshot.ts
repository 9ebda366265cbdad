import { existsSync } from 'node:fs';
import { decodeText } from '../../base/decode.js';
import { SetupError } from '../../base/errors.js';
import { readUserFile } from '../../base/files.js';
import { asObject, isObject, type JsonObject, tryParse } from '../../base/json/json.js';

export interface SnapshotTool extends JsonObject {
  name: string;
}

/** A server's tools, as a file keeps them. */
export interface Snapshot {
  formatVersion: 1;
  /** Of the rules by which operations are listed. It is 1 where it is absent. */
  listingVersion?: number;
  tools: SnapshotTool[];
  /** In search mode, the tools that are not listed. A deployed server does not tell them. */
  operations?: SnapshotTool[];
}

/** Goes up when a release lists the same document in another way. */
export const LISTING_VERSION = 4;

export function snapshotOf(
  tools: readonly SnapshotTool[],
  operations?: readonly SnapshotTool[],
): Snapshot {
  return {
    formatVersion: 1,
    listingVersion: LISTING_VERSION,
    tools: surfaceOf(tools),
    operations: operations && surfaceOf(operations),
  };
}

/** By name, and only what callers and models go by. */
function surfaceOf(tools: readonly SnapshotTool[]): SnapshotTool[] {
  const kept = tools.map(
    ({ name, title, description, inputSchema, outputSchema, annotations }) => ({
      name,
      title,
      description,
      inputSchema,
      outputSchema,
      annotations,
    }),
  );
  return JSON.parse(JSON.stringify(kept.sort((a, b) => (a.name < b.name ? -1 : 1))));
}

/** Undefined where there is no such file. */
export function readSnapshot(path: string): Snapshot | undefined {
  if (!existsSync(path)) return undefined;
  const stored = asObject(tryParse(decodeText(readUserFile(path))));
  const { formatVersion, tools, operations = [] } = stored;
  if (typeof formatVersion === 'number' && formatVersion > 1) {
    throw new SetupError({
      place: path,
      message: `This snapshot has format ${formatVersion}, and this release reads 1. Upgrade openapi-mcp.`,
    });
  }
  const areTools = (list: unknown) =>
    Array.isArray(list) && list.every((tool) => isObject(tool) && typeof tool.name === 'string');
  if (formatVersion === 1 && areTools(tools) && areTools(operations)) {
    return stored as unknown as Snapshot;
  }
  throw new SetupError({
    place: path,
    message:
      'This is not a tool snapshot. Name another file, or delete this one and run with --update.',
  });
}
