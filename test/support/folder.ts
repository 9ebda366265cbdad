import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { later } from './cleanup.js';

/** A temporary folder, whose name has a space. What is no text or buffer is written as JSON. */
export function folderWith(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mcp test-')));
  later(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, undefined, 2));
  }
  return folder;
}

/** The flags for a config, which is written with the files that it names. */
export function configFlags(config, files = {}) {
  return ['--config', join(folderWith({ 'mcp.config.json': config, ...files }), 'mcp.config.json')];
}
