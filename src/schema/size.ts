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
function keywordBytes(shape: Shape): number {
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

/** The size of what a shape adds to its outline, with the outlines of the shapes directly inside it. */
export function levelBytes(
  shape: Shape,
  descriptionLength: number,
  visit?: (child: Shape) => void,
): number {
  let bytes = keywordBytes(shape);
  const parts = shape.parts();
  if (parts === NO_PARTS) return bytes;
  const add = (child: Shape, name: string | number) => {
    bytes += (typeof name === 'string' ? name.length : 0) + outlineBytes(child, descriptionLength);
    visit?.(child);
  };
  parts.properties?.forEach(add);
  parts.patternProperties?.forEach(add);
  parts.prefixItems?.forEach(add);
  parts.anyOf?.forEach(add);
  if (parts.additionalProperties) add(parts.additionalProperties, '');
  if (parts.items) add(parts.items, '');
  return bytes;
}

/** Whether the whole of a shape is small. One with a cycle never is. */
export function isSmall(shape: Shape): boolean {
  let bytes = 0;
  const shapes = [shape];
  for (const next of shapes) {
    bytes += levelBytes(next, Number.POSITIVE_INFINITY, (child) => shapes.push(child));
    if (bytes > SMALL_BYTES) return false;
  }
  return true;
}
