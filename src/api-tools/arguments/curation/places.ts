// Finds the argument that a key of `arguments` names.

import type { Shape } from '../../../schema/shape.js';
import { ANYTHING, allowsType } from '../../../schema/shape.js';
import { declaredFields, requiresField } from './curated-shape.js';
import type { Path } from './rules.js';

export interface Place {
  path: Path;
  shape: Shape;
  isRequired: boolean;
}

/** A name may hold dots itself, so the longest name that exists is taken at each level. */
export function findPlace(
  written: string,
  holder: Shape,
  mayAdd: 'never' | 'in free-form' | 'anywhere',
  path: Path = [],
): Place | undefined {
  const fields = declaredFields(holder);
  const name = [...fields.keys()]
    .filter((one) => written === one || written.startsWith(`${one}.`))
    .sort((a, b) => b.length - a.length)[0];
  const shape = fields.get(name ?? '');
  if (name === undefined || !shape) {
    const isOpen = mayAdd === 'anywhere' || (mayAdd === 'in free-form' && fields.size === 0);
    const isAdded = isOpen && path.length > 0 && allowsType(holder, 'object');
    return isAdded
      ? {
          path: [...path, ...written.split('.')],
          shape: holder.parts().additionalProperties || ANYTHING,
          isRequired: false,
        }
      : undefined;
  }
  const isRequired = requiresField(holder, name);
  if (name === written) return { path: [...path, name], shape, isRequired };
  return findPlace(written.slice(name.length + 1), shape, mayAdd, [...path, name]);
}

/** The keys that an entry may have, down to the fields of a body's objects. */
export function pathsIn(shape: Shape, depth = 3): string[] {
  if (depth === 0) return [];
  return [...declaredFields(shape)].flatMap(([name, field]) => [
    name,
    ...pathsIn(field, depth - 1).map((inner) => `${name}.${inner}`),
  ]);
}
