import { pathToFileURL } from 'node:url';
import { SetupError, type Warn } from '../base/errors.js';
import { type Downloader, placeOf } from '../base/files.js';
import { asObject, asText, isObject, type JsonObject } from '../base/json/json.js';
import { type Cache, digestOf } from '../cache/cache.js';
import { packJson, unpackJson } from '../cache/packed-json.js';
import { findReferenceObjects } from './reference-objects.js';
import { References } from './references.js';
import { type Fetched, SourceReader, urlOf } from './source.js';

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
  /** Stands for the content of every file that went in. */
  digest: string;
  /** The paths of those that are on disk. */
  files: string[];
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
  /** Hears of each file on disk that is asked for, whether or not it or the document can be read. */
  onFile?(path: string): void;
  cache?: Cache;
}

export async function loadDocument(options: DocumentOptions): Promise<OpenApiDocument> {
  const { spec, overlays = [], allowRemoteRefs = false, cache } = options;
  let hasWarned = false;
  const warn: Warn = (problem) => {
    hasWarned = true;
    options.warn(problem);
  };
  const reader = new SourceReader(options.download, warn, options.onFile, cache);
  const main =
    typeof spec === 'string' ? await reader.fetch(urlOf(spec)) : inline(spec, options.directory);
  const layers: Fetched[] = [];
  for (const location of overlays) layers.push(await reader.fetch(urlOf(location)));

  const key = ['document', main.digest, ...layers.map(({ digest }) => digest)];
  const packed = cache?.open(key);
  const { url, length } = main;
  const root = packed ? unpackJson(packed) : await parseWithOverlays(main, layers, warn);
  const place = placeOf(url);
  const isSwagger = majorVersionOf(root, place) === 2;

  const references = new References({ url, length, value: root }, allowRemoteRefs);
  // Looking for references to other files would parse every part.
  const isWhole = packed !== undefined && cache?.read([key, 'whole']) !== undefined;
  if (!isWhole && (await references.load(reader)) === 0) cache?.later([key, 'whole'], () => 'yes');
  // A warning has to come at each start.
  if (!packed && !hasWarned) cache?.later(key, () => packJson(root));

  const read = [...reader.digests].sort();
  return {
    root,
    url,
    place,
    title: asText(asObject(root.info).title),
    isSwagger,
    isBefore31: isSwagger || /^v?3(\.0|$)/.test(String(root.openapi)),
    references,
    digest: digestOf(JSON.stringify([key, read, allowRemoteRefs])),
    files: read.flatMap(([href]) => (href.startsWith('file:') ? placeOf(new URL(href)) : [])),
  };
}

async function parseWithOverlays(
  main: Fetched,
  layers: readonly Fetched[],
  warn: Warn,
): Promise<JsonObject> {
  const source = await main.parse();
  majorVersionOf(source.value, placeOf(source.url));
  if (layers.length === 0) return asObject(source.value);
  findReferenceObjects(source);
  // YAML aliases share their nodes, and an overlay must change only the one that it targets.
  const root = JSON.parse(JSON.stringify(source.value));
  const { applyOverlay } = await import('./overlay.js');
  for (const layer of layers) {
    const overlay = await layer.parse();
    findReferenceObjects(overlay);
    applyOverlay(root, overlay.value, placeOf(overlay.url), warn);
  }
  return root;
}

/** A copy, since the object is the caller's, who may change it. */
function inline(spec: JsonObject, directory: string): Fetched {
  const url = pathToFileURL(`${directory}/(inline document)`);
  const source = { value: spec, url, length: 50_000_000 };
  findReferenceObjects(source);
  const text = JSON.stringify(spec);
  return {
    ...source,
    digest: digestOf(url + text),
    parse: async () => ({ ...source, value: JSON.parse(text) }),
  };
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
