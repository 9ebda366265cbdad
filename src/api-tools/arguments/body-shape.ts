import { essenceOf, isXmlType } from '../../base/media-type.js';
import { once } from '../../base/once.js';
import type { RequestBody } from '../../openapi/operation.js';
import { fileFieldsOf, JSON_PATCH } from '../../openapi/request-body.js';
import { isJsonLines } from '../../request/media.js';
import { outlineOf } from '../../schema/outline.js';
import {
  allowsType,
  alsoSaying,
  describedAs,
  objectShape,
  type Shape,
  scalarShape,
  withAlternatives,
} from '../../schema/shape.js';
import type { Api } from '../api.js';
import type { ApiSchemas } from '../api-schemas.js';

const OUTLINE_LENGTH = 1500;

/** What the `body` argument looks like. */
export function bodyShapeOf(
  body: RequestBody,
  { schemas, document, uploadDir, files }: Api,
): Shape {
  if (body.kind === 'binary') {
    const type = body.isRange ? '' : ` (${essenceOf(body.mediaType)})`;
    return describedAs(schemas.file, body.description ?? `A file${type}.`);
  }
  const readers = {
    multipart: schemas.uploads,
    text: schemas.parameters,
    json: schemas.bodies,
    form: schemas.bodies,
  };
  let shape = describedAs(readers[body.kind].read(body.schema), body.description);
  // Kubernetes gives every kind of patch the schema of an object.
  if (body.isChosen && essenceOf(body.mediaType) === JSON_PATCH && !shape.types?.includes('array'))
    return { types: ['array'], keywords: {}, parts: () => ({ items: PATCH_STEP }) };
  if (body.isChosen && body.kind === 'multipart' && !shape.parts().properties?.size)
    shape = alsoSaying(
      shape,
      'The fields of a form. A file is {"filename": …} with its "text" or "base64"' +
        (files ? ', or {"file": …}' : '') +
        (uploadDir ? ', or {"path": …}.' : '.'),
    );
  if (body.payload?.isRaw) {
    const { name } = body.payload;
    shape = withFields(shape, [
      [
        name,
        fileOrText(schemas, `${fieldOf(shape, name)?.description ?? ''} Text, or a file.`.trim()),
      ],
    ]);
  }
  if (body.multipart) return withFileFields(shape, body.multipart, schemas);
  if (body.kind === 'text') shape = textShape(body, shape);
  if (body.binary) {
    const told = alsoSaying(
      shape,
      `Or a file, as {"base64": …}, which goes as ${essenceOf(body.binary.mediaType)}.`,
    );
    if (String(shape.types) === 'string') return fileOrText(schemas, told.description);
    if (shape.parts().properties?.size) return told;
  }
  if (body.kind === 'json' || body.kind === 'text') return shape;
  if (body.kind === 'multipart')
    shape = withTypelessFiles(shape, fileFieldsOf(body, document.references), schemas.file);
  if (body.kind === 'form' && shape.types) return shape;
  return allowsType(shape, 'object')
    ? { ...shape, types: ['object'] }
    : { ...shape, types: ['object'], keywords: {}, parts: () => ({}) };
}

function withFields(body: Shape, fields: [name: string, shape: Shape][]): Shape {
  if (fields.length === 0) return body;
  const parts = once(() => ({
    ...body.parts(),
    properties: new Map([...(body.parts().properties ?? []), ...fields]),
  }));
  return { ...body, keywords: { ...body.keywords }, parts };
}

function fileOrText({ file }: ApiSchemas, description?: string): Shape {
  return describedAs({ ...file, types: ['object', 'string'], keywords: {} }, description);
}

/** How the description of a field starts that only the multipart form has. */
export const UPLOAD_FIELD = 'Only with a file.';
export const WITHOUT_FILE = 'Without a file, it needs';

/** A JSON body that also takes the fields of the multipart form. With a file in it, it is sent as that. */
function withFileFields(
  body: Shape,
  { schema, fileFields }: NonNullable<RequestBody['multipart']>,
  schemas: ApiSchemas,
): Shape {
  const form = schemas.uploads.read(schema);
  const { properties, required = [], anyOf } = body.parts();
  if (anyOf || !allowsType(body, 'object')) {
    const alternatives = [...(anyOf && !properties ? anyOf : [body]), form];
    return { keywords: {}, description: body.description, parts: () => ({ anyOf: alternatives }) };
  }
  const fields = [...(form.parts().properties ?? [])].flatMap(
    ([name, field]): [string, Shape][] => {
      if (!fileFields.includes(name))
        return properties?.has(name)
          ? []
          : [[name, describedAs(field, `${UPLOAD_FIELD} ${field.description ?? ''}`.trim())]];
      const list = { ...field, keywords: {}, parts: () => ({ items: fileOrText(schemas) }) };
      return [[name, field.parts().items ? list : fileOrText(schemas, field.description)]];
    },
  );
  const both = withFields(body, fields);
  const ofJson = required.filter(
    (name) => !form.parts().required?.includes(name) && !fileFields.includes(name),
  );
  if (ofJson.length === 0) return both;
  const shared = required.filter((name) => !ofJson.includes(name));
  return {
    ...alsoSaying(both, `${WITHOUT_FILE} ${ofJson.join(', ')}.`),
    parts: once(() => ({ ...both.parts(), required: shared.length > 0 ? shared : undefined })),
  };
}

function withTypelessFiles(body: Shape, names: readonly string[], file: Shape): Shape {
  const fields = names.flatMap((name): [string, Shape][] => {
    const field = body.parts().properties?.get(name);
    const isTypeless = field && !field.types && !field.parts().anyOf;
    return isTypeless
      ? [[name, { ...describedAs(file, field.description), types: undefined, keywords: {} }]]
      : [];
  });
  return withFields(body, fields);
}

const PATCH_STEP = objectShape({
  properties: new Map([
    [
      'op',
      {
        ...scalarShape('string'),
        keywords: { enum: ['add', 'remove', 'replace', 'move', 'copy', 'test'] },
      },
    ],
    ['path', scalarShape('string')],
  ]),
  required: ['op', 'path'],
});

/** A body that may also be a JSON Patch. */
export function orPatchSteps(body: Shape): Shape {
  const parts = once(() => {
    const { anyOf, ...others } = body.parts();
    return { ...others, items: PATCH_STEP, anyOf: anyOf && [...anyOf, scalarShape('array')] };
  });
  const types = body.types && [...body.types, 'array' as const];
  const sentence = 'An object of the changes, or a list of JSON Patch steps.';
  return { ...alsoSaying(body, sentence), types, keywords: { ...body.keywords }, parts };
}

/** XML is written from the fields. Any other text is written by the model, whom the schema tells what goes in. */
function textShape(body: RequestBody, shape: Shape): Shape {
  const isStructured = allowsType(shape, 'object') || allowsType(shape, 'array');
  if (!isStructured || (isJsonLines(body) && shape.types?.includes('array'))) return shape;
  const { properties, items, anyOf } = shape.parts();
  if (isXmlType(body.mediaType) && shape.types && !anyOf && (properties?.size || items)) {
    const types = [...shape.types, 'string' as const];
    return {
      ...alsoSaying(shape, 'It is sent as XML. A string goes as it is.'),
      types,
      keywords: { ...shape.keywords },
    };
  }
  // JSON is YAML too.
  if (body.isChosen && /yaml$/.test(essenceOf(body.mediaType)))
    return {
      ...shape,
      types: shape.types && [...shape.types, 'string'],
      keywords: { ...shape.keywords },
    };
  const outline = outlineOf(shape, OUTLINE_LENGTH);
  const root = shape.name ? `${shape.name} ` : '';
  const structure = /\w:/.test(outline) ? `Its structure: ${root}${outline}` : undefined;
  const sentences = [
    shape.description,
    `The body as ${essenceOf(body.mediaType)} text.`,
    structure,
  ];
  return scalarShape('string', sentences.filter(Boolean).join('\n'));
}

export function fieldOf(body: Shape, name: string): Shape | undefined {
  return withAlternatives(body).flatMap((member) => member.parts().properties?.get(name) ?? [])[0];
}

/** Whether `{}` is a whole body. */
export function mayBeEmpty(body: Shape): boolean {
  const { required, anyOf } = body.parts();
  const isObject = body.types ? body.types.includes('object') : true;
  if (!isObject || required || Number(body.keywords.minProperties) > 0) return false;
  return anyOf?.some(mayBeEmpty) ?? true;
}

/** A multipart field may hold a file if its schema says so, or says nothing. */
export function mayHoldFile(body: Shape, name: string, file: Shape): boolean {
  const field = fieldOf(body, name) ?? (body.parts().additionalProperties || undefined);
  if (!field) return true;
  const items = withAlternatives(field).flatMap((member) => member.parts().items ?? []);
  return [field, ...items]
    .flatMap(withAlternatives)
    .some((shape) => shape.keywords === file.keywords || !(shape.types || shape.parts().anyOf));
}
