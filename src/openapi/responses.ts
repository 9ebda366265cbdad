import { asObject } from '../base/json/json.js';
import { essenceOf, isJsonType, isStreamType, isXmlType } from '../base/media-type.js';
import type { Operation } from './operation.js';
import { headerPrefixOf } from './parameters.js';
import { DocumentFault, type References } from './references.js';

export interface DeclaredResponse {
  /** The Accept header that asks for it. */
  accept: string;
  /** Its schema, where it is JSON. */
  schema?: unknown;
  xmlSchema?: unknown;
  /** Of a stream, or of one of its events. */
  streamSchema?: unknown;
  /** A stream that it may send although JSON is asked for. Kubernetes's watch, which needs an argument, is not one. */
  streamType?: string;
  /** Its media types, where they are of different kinds, as JSON and PDF are. */
  choices?: string[];
  /** It may only accept the work, and do it later. */
  isLongRunning: boolean;
  /** The names of the headers that any of its responses declares. One that ends in `*` is a prefix. */
  headers: string[];
}

/** What an operation answers when it succeeds. JSON is asked for wherever it is on offer. */
export function readResponse(operation: Operation, references: References): DeclaredResponse {
  const offers = offersOf(operation, references).filter(([type]) =>
    /^[\w*.+-]+\/[ -~]+$/.test(type),
  );
  const json =
    offers.find(([type]) => type === 'application/json') ??
    offers.find(([type]) => isJsonType(type) && !type.includes('*'));
  const types = [...new Set(offers.map(([type]) => type))];
  const concrete = offers.filter(([type]) => type !== '*/*');
  const kinds = new Set(concrete.map((offer) => kindOf(offer, json)));
  return {
    accept: json?.[0] ?? (types.join(', ') || '*/*'),
    schema: (json ?? offers.find(([type]) => type === '*/*'))?.[1],
    xmlSchema: (offers.find(([type]) => isXmlType(type)) ?? offers[0])?.[1],
    streamSchema: offers.find(([type]) => isStreamType(type))?.[1],
    streamType: json && types.find((type) => isStreamType(type) && !isJsonType(type)),
    choices: kinds.size > 1 ? [...new Set(concrete.map(([type]) => type))] : undefined,
    isLongRunning:
      '202' in references.objectAt(operation.responses) ||
      operation.extension('x-ms-long-running-operation') === true,
    headers: declaredHeaders(operation, references),
  };
}

/** JSON, XML and the like spell the same data. ASP.NET offers its JSON as plain text too. */
function kindOf([type, schema]: [string, unknown], json: [string, unknown] | undefined): string {
  const essence = essenceOf(type);
  const isData =
    isJsonType(essence) ||
    /^(application|text)\/(.*[.+-])?(xml|yaml|protobuf|cbor(-seq)?|msgpack|smile|urlencoded)$/.test(
      essence,
    ) ||
    (essence === 'text/plain' &&
      json?.[1] !== undefined &&
      JSON.stringify(schema) === JSON.stringify(json[1]));
  return isData ? 'data' : essence;
}

function declaredHeaders({ responses }: Operation, references: References): string[] {
  const names = new Set<string>();
  for (const response of Object.values(references.objectAt(responses))) {
    for (const [name, header] of Object.entries(asObject(references.objectAt(response).headers))) {
      const prefix = headerPrefixOf(references.objectAt(header));
      names.add(prefix ? `${prefix}*` : name);
    }
  }
  return [...names];
}

function offersOf(operation: Operation, references: References): [type: string, schema: unknown][] {
  try {
    const responses = asObject(references.follow(operation.responses));
    const successes = Object.keys(responses).filter((status) => status.startsWith('2'));
    const offers: [string, unknown][] = [];
    for (const status of successes.length > 0 ? successes : ['default']) {
      const { content, schema } = asObject(references.follow(responses[status]));
      for (const [type, media] of Object.entries(asObject(content)))
        offers.push([type, asObject(media).itemSchema ?? asObject(media).schema]);
      for (const type of operation.produces ?? (schema ? ['*/*'] : [])) offers.push([type, schema]);
    }
    return offers;
  } catch (error) {
    // A broken description of the answer is no reason not to make the call.
    if (error instanceof DocumentFault) return [];
    throw error;
  }
}
