import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import { CallError, codeOf, messageOf } from '../base/errors.js';
import { formatBytes } from '../base/wording.js';

export class TooLargeError extends CallError {
  constructor(maxBytes: number) {
    super(
      'error',
      `The answer is larger than ${formatBytes(maxBytes)} (limits.responseBytes). ` +
        'Ask for less, with a filter or a smaller page.',
    );
  }
}

/** Reads a body to its end, and gives up as soon as it is too large. */
export function collect(
  stream: NodeJS.ReadableStream & { destroy(error?: Error): unknown },
  maxBytes: number,
  onProgress?: (bytes: number) => void,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    stream.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > maxBytes) return stream.destroy(new TooLargeError(maxBytes));
      chunks.push(chunk);
      return onProgress?.(size);
    });
    stream.on('error', reject);
    stream.on('end', () =>
      resolve(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks)),
    );
  });
}

/** Undoes Content-Encoding. The limit counts what comes out, which stops a compression bomb. */
export async function decompress(body: Buffer, contentEncoding: string, maxBytes: number) {
  let bytes = body;
  for (const coding of contentEncoding.toLowerCase().split(',').reverse()) {
    const decoder = decoderFor(coding.trim(), bytes);
    if (!decoder || bytes.length === 0) continue;
    try {
      bytes = await promisify(decoder)(bytes, { maxOutputLength: maxBytes });
    } catch (error) {
      if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw new TooLargeError(maxBytes);
      throw new CallError(
        'error',
        `The answer is not valid ${coding.trim()}: ${messageOf(error)}.`,
      );
    }
  }
  return bytes;
}

type Decoder = (
  bytes: Buffer,
  options: { maxOutputLength: number },
  done: (error: Error | null, result: Buffer) => void,
) => void;

function decoderFor(coding: string, bytes: Buffer): Decoder | undefined {
  if (coding === 'gzip' || coding === 'x-gzip') return gunzip;
  if (coding === 'br') return brotliDecompress;
  if (coding !== 'deflate') return undefined;
  // Servers send "deflate" both with and without its zlib header.
  return ((bytes[0] ?? 0) & 0x0f) === 8 ? inflate : inflateRaw;
}
