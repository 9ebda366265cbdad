import type { ContentBlock } from '@modelcontextprotocol/server';
import { formatBytes } from '../base/wording.js';

/** A block of a result for a person to read. Bytes are only named. */
export function blockText(block: ContentBlock): string {
  const binary = (type: string | undefined, base64: string) =>
    `(${formatBytes(Buffer.byteLength(base64, 'base64'))} of ${type})`;
  if (block.type === 'text') return block.text;
  if (block.type === 'resource_link') return block.uri;
  if (block.type !== 'resource') return binary(block.mimeType, block.data);
  const { resource } = block;
  return 'text' in resource ? resource.text : binary(resource.mimeType, resource.blob);
}
