import { readFileSync } from 'node:fs';
import type { Plugin } from 'esbuild';

const CALL = /carriedFile\('dist\/([^']+)'\)/g;

/** Puts a file's bytes in place of each `carriedFile()`, so that a user's bundler takes them along. */
export function carryFiles(files: ReadonlyMap<string, Buffer>): Plugin {
  const inline = (_call: string, name: string) => {
    const bytes = files.get(name);
    if (!bytes) throw new Error(`dist/${name} is not among the files that can be carried.`);
    return `Buffer.from('${bytes.toString('base64')}', 'base64')`;
  };
  return {
    name: 'carry-files',
    setup({ onLoad }) {
      onLoad({ filter: /[\\/]src[\\/].*\.ts$/ }, ({ path }) => {
        const source = readFileSync(path, 'utf8');
        const contents = source.replace(CALL, inline);
        return contents === source ? undefined : { contents, loader: 'ts' };
      });
    },
  };
}
