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
  /** The tools that are internal or for other roles. Only a snapshot that has this key has routes and roles. */
  restricted?: SnapshotTool[];
}

/** Goes up when a release lists the same document in another way. */
export const LISTING_VERSION = 4;

/** `all` is absent for a deployed server, which tells only what it lists. */
export function snapshotOf(
  listed: readonly SnapshotTool[],
  all?: { usable: SnapshotTool[]; restricted: SnapshotTool[] },
): Snapshot {
  const head = { formatVersion: 1, listingVersion: LISTING_VERSION } as const;
  if (!all) return { ...head, tools: surfaceOf(listed) };
  const usable = new Map(all.usable.map((tool) => [tool.name, tool]));
  const names = new Set(listed.map(({ name }) => name));
  const operations = all.usable.filter(({ name, route }) => route && !names.has(name));
  return {
    ...head,
    tools: surfaceOf(listed.map((tool) => ({ ...usable.get(tool.name), ...tool }))),
    operations: operations.length > 0 ? surfaceOf(operations) : undefined,
    restricted: surfaceOf(all.restricted),
  };
}

/** By name, and only what callers and models go by. */
function surfaceOf(tools: readonly SnapshotTool[]): SnapshotTool[] {
  const kept = tools.map(
    ({
      name,
      title,
      description,
      inputSchema,
      outputSchema,
      annotations,
      route,
      rolesPermitted,
    }) => ({
      name,
      route,
      rolesPermitted,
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
  const { formatVersion, tools, operations = [], restricted = [] } = stored;
  if (typeof formatVersion === 'number' && formatVersion > 1) {
    throw new SetupError({
      place: path,
      message: `This snapshot has format ${formatVersion}, and this release reads 1. Upgrade openapi-mcp.`,
    });
  }
  const areTools = (list: unknown) =>
    Array.isArray(list) && list.every((tool) => isObject(tool) && typeof tool.name === 'string');
  if (formatVersion === 1 && [tools, operations, restricted].every(areTools)) {
    return stored as unknown as Snapshot;
  }
  throw new SetupError({
    place: path,
    message:
      'This is not a tool snapshot. Name another file, or delete this one and run with --update.',
  });
}
