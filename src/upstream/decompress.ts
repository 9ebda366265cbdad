import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import { CallError, codeOf, messageOf } from '../base/errors.js';
import { TooLargeError } from './faults.js';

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
