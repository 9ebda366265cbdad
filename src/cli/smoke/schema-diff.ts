import { isDeepStrictEqual } from 'node:util';
import { BODY } from '../../api-tools/arguments/argument-names.js';
import { UNDECLARED_BODY } from '../../api-tools/arguments/body-argument.js';
import { UPLOAD_FIELD, WITHOUT_FILE } from '../../api-tools/arguments/body-shape.js';
import { asArray, type JsonObject } from '../../base/json/json.js';
import { cached } from '../../base/once.js';
import { shorten } from '../../base/wording.js';
import { shapeOf } from '../../schema/reader.js';
import { SCHEMA_BYTES } from '../../schema/render.js';
import { ANYTHING, type Shape } from '../../schema/shape.js';
import { SUBTYPE_FIELD } from '../../schema/subtype-fields.js';

export interface Change {
  text: string;
  /** Arguments that were valid before may now be refused. */
  breaks: boolean;
}

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
const CONSTRAINTS = ['pattern', 'multipleOf', 'uniqueItems'];

/** How the descriptions start of fields that an older release did not offer. */
const OFFERED_FIELDS = [SUBTYPE_FIELD, UPLOAD_FIELD, String(UNDECLARED_BODY.description)];

/** How a schema changed. With `isOutput`, a field that only `before` has is no break. With
 * `isOlder`, `before` is an older release's listing, and `after` may have been widened by this one. */
export function schemaChanges(
  before: JsonObject,
  after: JsonObject,
  { isOutput = false, isOlder = false } = {},
): Change[] {
  // Near its size limit, which deep parts of a schema are spelt out depends on all the others.
  const isFolded = isOlder && JSON.stringify(before).length > 0.8 * SCHEMA_BYTES;
  const compared = new Map<Shape, Map<Shape, Change[]>>();

  function compare(was: Shape, is: Shape, path: string): Change[] {
    if (isFolded && /\..*[.[]/.test(path)) return [];
    const partners = cached(compared, was, () => new Map());
    const known = partners.get(is);
    if (known) return known;
    // A cycle finds this entry, and a shape that is used again reports the place of its first use.
    partners.set(is, []);
    const [old, now] = [was.parts(), is.parts()];
    const own = valueChanges(was, is);
    // As when a string also takes a file, or XML text also takes fields.
    const hasMoreTypes = (is.types?.length ?? 0) > (was.types?.length ?? Number.POSITIVE_INFINITY);
    const isNowFile = !was.types && !old.properties && now.properties?.has('base64');
    if (
      isOlder &&
      (isNowFile ||
        (hasMoreTypes && !old.properties && was.types?.every((type) => is.types?.includes(type))))
    )
      return [];
    const isEnumFound =
      is.keywords.enum &&
      !was.keywords.enum &&
      (path.endsWith('[]') || was.types?.[0] === 'object');
    const isNowUpload =
      !is.types && now.anyOf?.some((one) => one.parts().properties) && (was.types || old.anyOf);
    if (
      isOlder &&
      (isEnumFound || (path === BODY && isNowUpload && now.anyOf?.length !== old.anyOf?.length))
    )
      return [];
    if (isOlder && now.prefixItems && !old.prefixItems) return [];
    // The gemini profile listed the alternative `null` as a string that may be null.
    const hadNullAsText = old.anyOf?.some((one) => String(one.types) === 'string,null');
    if (isOlder && hadNullAsText && (now.anyOf?.length ?? 1) < (old.anyOf?.length ?? 0)) return [];
    const inner = (a: Shape | false | undefined, b: Shape | false | undefined, step: string) =>
      a || b ? compare(a || ANYTHING, b || ANYTHING, path + step) : [];
    const changes = [
      ...own
        .filter(
          ({ text, breaks }) =>
            !(isOlder && !breaks && (hasMoreTypes || text.endsWith(' to none'))),
        )
        .map(({ text, breaks }) => ({
          text: `${path || 'the input'} ${text}`,
          breaks,
        })),
      ...fieldChanges(was, is, path),
      ...(isOlder && hasMoreTypes ? [] : inner(old.items, now.items, '[]')),
      ...inner(old.additionalProperties, now.additionalProperties, '.*'),
      ...alternativeChanges(old.anyOf, now.anyOf, path),
    ];
    const distinct = [...new Set(changes)];
    partners.set(is, distinct);
    return distinct;
  }

  function fieldChanges(was: Shape, is: Shape, path: string): Change[] {
    const [old, now] = [was.parts(), is.parts()];
    const names = new Set(
      [old, now].flatMap(({ properties, required = [] }) => [
        ...(properties?.keys() ?? []),
        ...required,
      ]),
    );
    return [...names].flatMap((name) => {
      const field = path ? `${path}.${name}` : name;
      const [a, b] = [old.properties?.get(name), now.properties?.get(name)];
      const [wasRequired, isRequired] = [old, now].map(
        ({ required }) => required?.includes(name) ?? false,
      );
      if (a && !b) return [{ text: `${field} was removed`, breaks: !isOutput }];
      if (isOlder && !a && OFFERED_FIELDS.some((start) => b?.description?.startsWith(start)))
        return [];
      const choices = asArray(b?.keywords.enum);
      const isImplied = (b?.types?.[0] === 'object' && !b.parts().required) || choices.length === 1;
      const isExcused =
        isOlder && !isRequired && (isImplied || is.description?.includes(WITHOUT_FILE));
      if (b && !a) {
        return [
          {
            text: `${field} is new${isRequired ? ' and required' : ''}`,
            breaks: isOutput || (isRequired === true && !wasRequired),
          },
        ];
      }
      const need = {
        text: `${field} is now ${isRequired ? 'required' : 'optional'}`,
        breaks: isRequired === true,
      };
      return [
        ...(wasRequired === isRequired || isExcused ? [] : [need]),
        ...(a && b ? compare(a, b, field) : []),
      ];
    });
  }

  function alternativeChanges(
    was: readonly Shape[] | undefined,
    is: readonly Shape[] | undefined,
    path: string,
  ): Change[] {
    if (!is) return [];
    const isKept = (old: Shape) =>
      is.some((now) => !compare(old, now, path).some(({ breaks }) => breaks));
    return was?.every(isKept) ? [] : [{ text: `${path} has other alternatives`, breaks: true }];
  }

  return compare(shapeOf(before), shapeOf(after), '');
}

function valueChanges(was: Shape, is: Shape): Change[] {
  const changes: Change[] = [];
  const note = (what: string, old: unknown, now: unknown, breaks: boolean) => {
    if (isDeepStrictEqual(old, now)) return;
    const shown = (value: unknown) => shorten([value ?? 'none'].flat().map(String).join('|'), 120);
    changes.push({ text: `has its ${what} changed from ${shown(old)} to ${shown(now)}`, breaks });
  };
  const [old, now] = [was.keywords, is.keywords];
  const isStillAllowed = (type: string) =>
    is.types?.some((other) => other === type || (other === 'number' && type === 'integer'));
  note('type', was.types, is.types, is.types !== undefined && !was.types?.every(isStillAllowed));
  const isStillOffered = (value: unknown) =>
    asArray(now.enum).some((other) => isDeepStrictEqual(value, other));
  note(
    'enum',
    old.enum,
    now.enum,
    now.enum !== undefined && !(old.enum && asArray(old.enum).every(isStillOffered)),
  );
  note('default', old.default, now.default, false);
  for (const key of LOWER_BOUNDS) {
    note(key, old[key], now[key], Number(now[key]) > Number(old[key] ?? -Infinity));
  }
  for (const key of UPPER_BOUNDS) {
    note(key, old[key], now[key], Number(now[key]) < Number(old[key] ?? Infinity));
  }
  for (const key of CONSTRAINTS) note(key, old[key], now[key], now[key] !== undefined);
  const isClosed = (shape: Shape) => shape.parts().additionalProperties === false;
  if (isClosed(is) && !isClosed(was)) {
    changes.push({ text: 'no longer takes other fields', breaks: true });
  }
  return changes;
}
