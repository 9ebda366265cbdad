import type { Warn } from '../base/errors.js';
import type { JsonObject } from '../base/json/json.js';
import type { OpenApiDocument } from '../openapi/document.js';
import { subtypeFinder } from '../openapi/subtypes.js';
import type { OfferedSources } from '../request/file-value.js';
import { base64Shape, fileShape } from '../request/file-value.js';
import { SchemaReader } from '../schema/reader.js';
import type { Shape } from '../schema/shape.js';

/** The schemas of one document, in each of the ways that tools read them. */
export class ApiSchemas {
  readonly file: Shape;
  readonly base64: Shape;
  readonly parameters: SchemaReader;
  readonly bodies: SchemaReader;
  /** For multipart bodies, where a binary string is a file. In JSON it is only a string. */
  readonly uploads: SchemaReader;
  readonly responses: SchemaReader;
  /** The references that have been found to lead nowhere. */
  readonly broken = new Set<string>();

  constructor(document: OpenApiDocument, offered: OfferedSources, warn: Warn) {
    const { references, place, isBefore31 } = document;

    const resolve = (referrer: JsonObject) => {
      const reference = references.referenceOf(referrer);
      const target = references.find(reference);
      if (target === undefined && !this.broken.has(reference)) {
        this.broken.add(reference);
        warn({ place, message: `${references.explain(reference)} Any value is accepted there.` });
      }
      return target;
    };
    this.file = fileShape(offered);
    const dialect = {
      resolve,
      ignoresReferenceSiblings: isBefore31,
      subtypesOf: subtypeFinder(document),
    };
    this.base64 = base64Shape(offered);
    this.parameters = new SchemaReader({ ...dialect, forRequests: true });
    this.bodies = new SchemaReader({ ...dialect, forRequests: true, base64: this.base64 });
    this.uploads = new SchemaReader({ ...dialect, forRequests: true, binary: this.file });
    this.responses = new SchemaReader(dialect);
  }
}
