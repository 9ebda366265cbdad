/** One operation, the same whichever version of OpenAPI described it. */
export interface Operation {
  /** In upper case. */
  method: string;
  /** As the document writes it. */
  path: string;
  /** The path as it is filled and sent, with each variable in braces. */
  template: string;
  /** It stands under Azure's `x-ms-paths`. */
  isOverload?: boolean;
  operationId?: string;
  summary?: string;
  description?: string;
  tags: readonly string[];
  deprecated: boolean;
  parameters: readonly Parameter[];
  body?: RequestBody;
  /** It is served without a parameter that cannot be read. */
  lacksParameter?: boolean;
  /** Why it cannot be served, where its parameters or body are beyond repair. */
  fault?: string;
  /** Alternatives, each a list of scheme names. Absent where the document states none. */
  security?: readonly (readonly string[])[];
  /** The Server Objects that apply, from the operation, its path or the root. */
  servers: readonly unknown[];
  /** The Responses Object, as it is written. */
  responses: unknown;
  /** The media types that a Swagger 2.0 operation produces. */
  produces?: readonly string[];
  /** The value of an `x-…` field of the operation, or else of its path. */
  extension(name: string): unknown;
}

export type Location = 'path' | 'query' | 'querystring' | 'header' | 'cookie';

/** How a value is spelt. `tabDelimited` stands for Swagger's `tsv`. */
export interface Serialization {
  style: string;
  explode: boolean;
  allowReserved: boolean;
}

export interface Parameter extends Serialization {
  name: string;
  in: Location;
  required: boolean;
  description?: string;
  schema: unknown;
  examples?: readonly unknown[];
  /** Set where `content` takes the place of a style. */
  content?: Media;
  /** Set where a path variable spans segments: `**`, or a pattern such as `shelves/*`. */
  segments?: string;
  /** Set where a header stands for many, one for each entry of a map. */
  headerPrefix?: string;
  /** The config's `queryStyle`, which overrules the style. */
  queryStyle?: 'brackets' | 'json' | 'commas' | 'repeat';
}

export interface Media {
  mediaType: string;
  /** The document allows a range of types, such as `image/*`, and `mediaType` is a stand-in. */
  isRange: boolean;
  kind: 'json' | 'form' | 'multipart' | 'text' | 'binary';
  schema: unknown;
  examples?: readonly unknown[];
  encoding: ReadonlyMap<string, FieldEncoding>;
  /** The name of the root element, where the schema gives none. */
  xmlRoot?: string;
}

export interface FieldEncoding {
  contentType?: string;
  serialization?: Serialization;
}

export interface RequestBody extends Media {
  required: boolean;
  description?: string;
  /** The other types that the document declares, the best first. */
  otherTypes?: readonly Media[];
  /** The config or the call has chosen this type, so a configured Content-Type header does not replace it. */
  isChosen?: boolean;
  /** Beside JSON, what a value with a file in it is sent as. */
  multipart?: Media & { fileFields: readonly string[] };
  /** Beside another JSON type, what a list of patch steps is sent as. */
  jsonPatch?: Media;
  /** Beside JSON or text, what a file is sent as. */
  binary?: Media;
  /** Fields that are maps of headers, each named by the prefix of those. */
  headerFields?: readonly string[];
  /** The field that is sent as the whole body. A raw one is text or a file. */
  payload?: { name: string; schema: unknown; isRaw: boolean };
}

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY']);

/** Whether HTTP defines the method as one that changes nothing. */
export function isSafeMethod(method: string): boolean {
  return SAFE_METHODS.has(method);
}

/** `GET /books`, as settings and messages name an operation. */
export function routeOf({ method, path }: Pick<Operation, 'method' | 'path'>): string {
  return `${method} ${path}`;
}

/** Whether two parameters or credentials go to the same place in a request. */
export function isSameSlot(a: { in: string; name: string }, b: { in: string; name: string }) {
  if (a.in !== b.in) return false;
  return a.in === 'header' ? a.name.toLowerCase() === b.name.toLowerCase() : a.name === b.name;
}
