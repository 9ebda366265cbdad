/** `Text/HTML; charset=x` gives `text/html`. */
export function essenceOf(mediaType: string): string {
  const end = mediaType.indexOf(';');
  return (end < 0 ? mediaType : mediaType.slice(0, end)).trim().toLowerCase();
}

export function charsetOf(mediaType: string): string | undefined {
  return /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(mediaType)?.[1];
}

export function isJsonType(mediaType: string): boolean {
  return /[/+]json$|\/x-json$|\/x-amz-json-[\d.]+$|^json$/.test(essenceOf(mediaType));
}

/** An answer that comes an event or a line at a time. */
export function isStreamType(mediaType: string): boolean {
  return /event-stream|ndjson|jsonl|json-seq|stream\+json|json-stream|stream=watch/i.test(
    mediaType,
  );
}

export function isXmlType(mediaType: string): boolean {
  return /[/+]xml$/.test(essenceOf(mediaType));
}

const TEXTUAL =
  /^text\/|[/+-](xml|yaml|ndjson|jsonl|json-seq|javascript|graphql|sql|csv|toml|jwt|urlencoded)$/;

export function isTextType(mediaType: string): boolean {
  return isJsonType(mediaType) || TEXTUAL.test(essenceOf(mediaType));
}

const TYPES_BY_EXTENSION = new Map(
  Object.entries({
    css: 'text/css',
    csv: 'text/csv',
    gif: 'image/gif',
    html: 'text/html',
    jpeg: 'image/jpeg',
    jpg: 'image/jpeg',
    json: 'application/json',
    log: 'text/plain',
    md: 'text/markdown',
    mp3: 'audio/mpeg',
    pdf: 'application/pdf',
    png: 'image/png',
    sql: 'application/sql',
    svg: 'image/svg+xml',
    tsv: 'text/tab-separated-values',
    txt: 'text/plain',
    wav: 'audio/wav',
    webp: 'image/webp',
    xml: 'application/xml',
    yaml: 'application/yaml',
    yml: 'application/yaml',
    zip: 'application/zip',
  }),
);

export function mediaTypeOfFile(name: string): string | undefined {
  return TYPES_BY_EXTENSION.get(name.slice(name.lastIndexOf('.') + 1).toLowerCase());
}
