import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { CallError } from '../base/errors.js';
import { formatBytes } from '../base/wording.js';

export const LARGEST_FILE_IN_MEMORY = 256 * 1024 * 1024;

type Piece = Buffer | { path: string; length: number };

/** A body that has files in it, which stay on disk. Each sending reads them anew, so a request can be repeated. */
export class DiskBody {
  readonly length: number;

  constructor(readonly pieces: readonly Piece[]) {
    this.length = pieces.reduce((sum, { length }) => sum + length, 0);
  }

  async *chunks(): AsyncGenerator<Buffer> {
    try {
      for (const piece of this.pieces) {
        if ('path' in piece) yield* createReadStream(piece.path);
        else yield piece;
      }
    } catch {
      throw new CallError('error', 'The file is no longer on the server. Upload it again.');
    }
  }

  async sha256(): Promise<string> {
    const digest = createHash('sha256');
    for await (const chunk of this.chunks()) digest.update(chunk);
    return digest.digest('hex');
  }

  /** For a use that needs all the bytes at once. `use` names it, for the error. */
  async read(use: string): Promise<Buffer> {
    if (this.length <= LARGEST_FILE_IN_MEMORY) return buffer(this.chunks());
    const most = formatBytes(LARGEST_FILE_IN_MEMORY);
    throw new CallError('invalid', `The file is larger than ${most}, the most for ${use}.`);
  }

  /** Stands for the bytes in a dry run and in a recording. */
  toString(): string {
    return `(${this.length} bytes, sent from disk)`;
  }
}

export function joinBody(chunks: readonly (string | Buffer | DiskBody)[]): Buffer | DiskBody {
  const pieces = chunks.flatMap((chunk): readonly Piece[] => {
    if (chunk instanceof DiskBody) return chunk.pieces;
    return [typeof chunk === 'string' ? Buffer.from(chunk) : chunk];
  });
  return pieces.every((one) => Buffer.isBuffer(one)) ? Buffer.concat(pieces) : new DiskBody(pieces);
}
