// Estimates of how many bytes a shape takes as JSON Schema, made without writing it out.
import { NO_PARTS, type Shape } from './shape.js';

/** A repeat of up to this size is easier to read in place than behind a reference. */
const SMALL_BYTES = 600;

/** The size of a shape's type and description. */
export function outlineBytes({ types, description }: Shape, descriptionLength: number): number {
  const described = Math.min(description?.length ?? 0, descriptionLength);
  const typed = types ? 7 + 10 * types.length + (types.includes('array') ? 11 : 0) : 0;
  return 6 + typed + (described > 0 ? described * 1.03 + 17 : 0);
}

/** The size of what a shape adds to its outline, apart from the shapes inside it. */
export function keywordBytes(shape: Shape): number {
  let bytes = 0;
  for (const name in shape.keywords) {
    const value = shape.keywords[name];
    bytes +=
      name.length + 6 + (typeof value === 'object' ? JSON.stringify(value) : `${value}`).length;
  }
  const parts = shape.parts();
  if (parts === NO_PARTS) return bytes;
  for (const name of parts.required ?? []) bytes += name.length + 3;
  return (
    bytes + 16 + (parts.required ? 14 : 0) + (parts.additionalProperties === undefined ? 0 : 29)
  );
}

/** The shapes directly inside one, each with its name where it has one. */
export function childrenOf(shape: Shape): (readonly [string, Shape])[] {
  const parts = shape.parts();
  if (parts === NO_PARTS) return [];
  const children = [...(parts.properties ?? []), ...(parts.patternProperties ?? [])];
  const unnamed = [parts.additionalProperties, parts.items, parts.prefixItems, parts.anyOf];
  for (const child of unnamed.flat()) if (child) children.push(['', child]);
  return children;
}

/** Whether the whole of a shape is small. One with a cycle never is. */
export function isSmall(shape: Shape): boolean {
  let bytes = 0;
  const shapes = [shape];
  for (const next of shapes) {
    bytes += keywordBytes(next);
    for (const [name, child] of childrenOf(next)) {
      bytes += name.length + outlineBytes(child, Number.POSITIVE_INFINITY);
      shapes.push(child);
    }
    if (bytes > SMALL_BYTES) return false;
  }
  return true;
}
