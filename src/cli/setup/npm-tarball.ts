// A bundle as an npm package, whose `bin` serves the config.

import { gzipSync } from 'node:zlib';
import { packTar } from 'modern-tar';
import type { JsonObject } from '../../base/json/json.js';
import { ENTRY_POINT } from './manifest.js';

/** npm would prune a node_modules at the package's top, since no dependency names what is in it. */
const SERVER = 'server';
/** The time that npm gives each file, so that the same files make the same tarball. */
const MTIME = new Date('1985-10-26T08:15:00Z');

/** npm takes only lower case, and few signs. A scope is kept. */
export function npmName(name: string): string {
  const plain = (part: string) =>
    part
      .toLowerCase()
      .replace(/[^a-z\d._-]+/g, '-')
      .replace(/^[._-]+|-+$/g, '') || 'mcp-server';
  const [, scope, rest = name] = /^@([^/]+)\/(.+)$/.exec(name) ?? [];
  return scope ? `@${plain(scope)}/${plain(rest)}` : plain(rest);
}

/** `manifest` is the MCP bundle's, and `files` are those that it runs. */
export async function npmTarball(
  name: string,
  { version, description, author }: JsonObject,
  files: Record<string, Uint8Array>,
): Promise<Uint8Array> {
  const bin = { [name.replace(/^@.*\//, '')]: `${SERVER}/${ENTRY_POINT}` };
  const about = { name, version, description, author, bin, engines: { node: '>=20.19' } };
  const entryOf = (path: string, body: Uint8Array) => {
    const mode = path === `${SERVER}/${ENTRY_POINT}` ? 0o755 : 0o644;
    return { header: { name: `package/${path}`, size: body.length, mode, mtime: MTIME }, body };
  };
  return gzipSync(
    await packTar([
      entryOf('package.json', Buffer.from(`${JSON.stringify(about, undefined, 2)}\n`)),
      ...Object.entries(files).map(([path, body]) => entryOf(`${SERVER}/${path}`, body)),
    ]),
  );
}
