import { repairArguments } from '../../schema/repair.js';
import { objectShape, type Shape } from '../../schema/shape.js';

/** A value from a variable is text, and one from YAML may be a number, whatever type its place has. */
export function asConfigured(value: unknown, shape: Shape, name: string): unknown {
  const holder = objectShape({ properties: new Map([[name, shape]]) });
  return repairArguments({ [name]: value }, holder, { numbers: 'exact', dropsNothing: true })[name];
}
