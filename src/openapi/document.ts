import { pathToFileURL } from 'node:url';
import { SetupError, type Warn } from '../base/errors.js';
import { asObject, asText, isObject, type JsonObject } from '../base/json.js';
import { findReferenceObjects } from './reference-objects.js';
import { References } from './references.js';
import { type Downloader, placeOf, type Source, SourceReader, urlOf } from './source.js';

export interface OpenApiDocument {
  root: JsonObject;
  url: URL;
  /** Its path or URL, for messages. */
  place: string;
  title?: string;
  isSwagger: boolean;
  /** Its schemas are not yet JSON Schema 2020-12. */
  isBefore31: boolean;
  references: References;
}

export interface DocumentOptions {
  /** An absolute path, a URL, or the document itself. */
  spec: string | JsonObject;
  overlays?: readonly string[];
  allowRemoteRefs?: boolean;
  /** Where a document that is given as an object is taken to be. */
  directory: string;
  download: Downloader;
  warn: Warn;
}

export async function loadDocument(options: DocumentOptions): Promise<OpenApiDocument> {
  const { spec, overlays = [], warn } = options;
  const reader = new SourceReader(options.download, warn);
  const source =
    typeof spec === 'string' ? await reader.read(urlOf(spec)) : inline(spec, options.directory);
  const place = placeOf(source.url);
  const isSwagger = majorVersionOf(source.value, place) === 2;
  let root = asObject(source.value);

  if (overlays.length > 0) {
    findReferenceObjects(source);
    // YAML aliases share their nodes, and an overlay must change only the one that it targets.
    root = JSON.parse(JSON.stringify(root));
    const { applyOverlay } = await import('./overlay.js');
    for (const location of overlays) {
      const overlay = await reader.read(urlOf(location));
      findReferenceObjects(overlay);
      applyOverlay(root, overlay.value, placeOf(overlay.url), warn);
    }
  }

  const references = new References({ ...source, value: root }, options.allowRemoteRefs ?? false);
  await references.load(reader);
  const title = asText(asObject(root.info).title);
  const isBefore31 = isSwagger || /^v?3(\.0|$)/.test(String(root.openapi));
  return { root, url: source.url, place, title, isSwagger, isBefore31, references };
}

/** A copy, since the object is the caller's, who may change it. */
function inline(spec: JsonObject, directory: string): Source {
  const url = pathToFileURL(`${directory}/(inline document)`);
  const source = { value: spec, url, length: 50_000_000 };
  findReferenceObjects(source);
  return { ...source, value: JSON.parse(JSON.stringify(spec)) };
}

function majorVersionOf(value: unknown, place: string): number {
  const root = asObject(value);
  const version = asText(root.openapi) ?? asText(root.swagger) ?? asText(root.swaggerVersion);
  if (version === undefined) {
    const keys = Object.keys(root).slice(0, 5).join(', ');
    const found = isObject(value) && keys ? ` Its keys start with: ${keys}.` : '';
    const message = `This is not an OpenAPI document: it has no "openapi" or "swagger" key.${found} Point "spec" at an OpenAPI 3 or Swagger 2.0 document.`;
    throw new SetupError({ place, message });
  }
  const major = /^v?([23])(\.|$)/.exec(version)?.[1];
  if (major) return Number(major);
  const message = `Version ${version} is not supported. Convert the document to Swagger 2.0 or OpenAPI 3.0 to 3.2.`;
  throw new SetupError({ place, message });
}
