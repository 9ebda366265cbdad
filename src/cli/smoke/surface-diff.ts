import { isDeepStrictEqual } from 'node:util';
import { SELECT } from '../../api-tools/arguments/argument-names.js';
import { OWN_ARGUMENTS } from '../../api-tools/arguments/own-arguments.js';
import { SCRIPT_TOOLS, SEARCH_TOOLS } from '../../api-tools/selection/tool-names.js';
import { asObject } from '../../base/json/json.js';
import { type Change, schemaChanges } from './schema-diff.js';
import type { Snapshot, SnapshotTool } from './snapshot.js';
import { LISTING_VERSION } from './snapshot.js';

/** A line for each tool that was added, removed or changed. Those that break callers come first. */
export function surfaceChanges(before: Snapshot, after: Snapshot): string[] {
  const isOlder = (before.listingVersion ?? 1) < LISTING_VERSION;
  const isWhole = Boolean(before.restricted && after.restricted);
  const [earlier, now] = comparable(before, after);
  const changes = [...new Set([...earlier.keys(), ...now.keys()])].flatMap((name): Change[] => {
    const [was, is] = [earlier.get(name), now.get(name)];
    if (!was) return [{ text: `added ${name}`, breaks: false }];
    if (!is) return [{ text: `removed ${name}`, breaks: true }];
    if (isSearchTool(name, after) || (isScriptTool(was) && isScriptTool(is))) return [];
    return [
      ...(isWhole ? placeChanges(was, is) : []),
      ...toolChanges(withoutOwnArguments(was), withoutOwnArguments(is), isOlder && isOperation(is)),
    ].map(({ text, breaks }) => ({
      text: `changed ${name}: ${text}`,
      breaks,
    }));
  });
  return changes
    .sort((a, b) => Number(b.breaks) - Number(a.breaks))
    .map(({ text, breaks }) => (breaks ? `${text} (breaking)` : text));
}

/** The tools of each side by name, without those that the other side could not have known. */
function comparable(before: Snapshot, after: Snapshot) {
  const byName = (...lists: (SnapshotTool[] | undefined)[]) =>
    new Map(lists.flatMap((list = []) => list.map((tool) => [tool.name, tool] as const)));
  const earlier = byName(before.tools, before.operations, before.restricted);
  if (after.restricted) {
    const operations = (before.restricted ?? before.operations) && after.operations;
    return [
      earlier,
      byName(after.tools, operations, before.restricted && after.restricted),
    ] as const;
  }
  // A deployed server lists by the roles of the token, which may be more than those of `access.local`.
  const seen = after.tools.flatMap(({ name }) => earlier.get(name) ?? []);
  return [byName(before.tools, seen), byName(after.tools)] as const;
}

/** Where a tool's request goes, and who may call it. */
function placeChanges(was: SnapshotTool, is: SnapshotTool): Change[] {
  const changes: Change[] = [];
  if (was.route !== is.route) {
    const text = `its route is now ${is.route ?? 'none'}, and was ${was.route ?? 'none'}`;
    changes.push({ text, breaks: false });
  }
  const [before, now] = [was, is].map(({ rolesPermitted: roles }) =>
    Array.isArray(roles) ? roles : undefined,
  );
  if (!isDeepStrictEqual(before, now)) {
    const text = `it is now ${now?.length === 0 ? 'internal' : `for ${now?.join(', ') ?? 'every caller'}`}`;
    changes.push({ text, breaks: Boolean(now && !before?.every((role) => now.includes(role))) });
  }
  return changes;
}

/** The search tools are this server's own, and a new release may word them anew. */
function isSearchTool(name: string, { tools }: Snapshot): boolean {
  const isSearchMode = tools.some((tool) => tool.name === SEARCH_TOOLS.search);
  return isSearchMode && Object.values<string>(SEARCH_TOOLS).includes(name);
}

/** So are the script tools. An operation or a custom tool may have such a name, and is told by its arguments. */
function isScriptTool({ name, inputSchema }: SnapshotTool): boolean {
  const names = Object.keys(asObject(asObject(inputSchema).properties));
  return Object.values<string>(SCRIPT_TOOLS).includes(name) && isDeepStrictEqual(names, ['code']);
}

function withoutOwnArguments(tool: SnapshotTool): SnapshotTool {
  const schema = asObject(tool.inputSchema);
  const theirs = Object.entries(asObject(schema.properties)).filter(
    ([name]) => !OWN_ARGUMENTS.some((own) => own.name === name),
  );
  return { ...tool, inputSchema: { ...schema, properties: Object.fromEntries(theirs) } };
}

function isOperation({ inputSchema }: SnapshotTool): boolean {
  return SELECT in asObject(asObject(inputSchema).properties);
}

/** With `isOlder`, what this release only tells or accepts in addition is no change of the user's. */
function toolChanges(was: SnapshotTool, is: SnapshotTool, isOlder: boolean): Change[] {
  const isOnlyLonger =
    isOlder &&
    String(is.description).startsWith(`${was.description}\n\n`) &&
    !/\n/.test(String(is.description).slice(String(was.description).length + 2));
  const differs = (key: string) => !isDeepStrictEqual(was[key], is[key]);
  const changes = ['title', 'description', 'annotations']
    .filter((key) => differs(key) && !(key === 'description' && isOnlyLonger))
    .map((key) => ({ text: `its ${key} changed`, breaks: false }));
  if (differs('inputSchema')) {
    const found = schemaChanges(asObject(was.inputSchema), asObject(is.inputSchema), { isOlder });
    changes.push(
      ...(found.length > 0 || isOlder
        ? found
        : [{ text: 'its inputSchema changed', breaks: false }]),
    );
  }
  if (differs('outputSchema')) {
    // A result breaks its reader where the old schema would refuse what the new one allows.
    const widenings = schemaChanges(asObject(is.outputSchema), asObject(was.outputSchema), {
      isOutput: true,
    });
    const breaks = was.outputSchema !== undefined && widenings.some((change) => change.breaks);
    changes.push({ text: 'its outputSchema changed', breaks });
  }
  return changes;
}
