// The arguments that the server adds to an operation's. Each is acted on by a stage of the call.

import { CallError } from '../../base/errors.js';
import { cached } from '../../base/once.js';
import type { DeclaredResponse } from '../../openapi/responses.js';
import type { Paging } from '../../paging/declared.js';
import { PAGES } from '../../paging/page-arguments.js';
import { selectorFor } from '../../results/select.js';
import type { JsonType, Shape } from '../../schema/shape.js';
import { alsoSaying, scalarShape } from '../../schema/shape.js';
import { SELECT } from './argument-names.js';

/** What decides which of them an operation takes. */
interface OperationFacts {
  mayHavePages: boolean;
  paging: Paging | undefined;
  response: DeclaredResponse;
  /** The body's types, the default first, where they differ in meaning. */
  bodyTypes: string[] | undefined;
}

export interface OwnArgument {
  name: string;
  schema: { type: JsonType; description: string; minimum?: number };
  /** One that is `unlisted` is taken all the same, since an API may do more than its document tells. */
  offer(operation: OperationFacts): 'listed' | 'unlisted' | undefined;
  choices?(operation: OperationFacts): string[] | undefined;
  /** A sentence to add to the description. */
  note?(operation: OperationFacts): string;
  /** Checks a value in place of the schema, and gives it in its own type. */
  read?(given: unknown): unknown;
}

const LONGEST_WAIT_SECONDS = 3600;

export const SELECT_ARGUMENT: OwnArgument = {
  name: SELECT,
  schema: {
    type: 'string',
    description: 'JMESPath on a JSON answer: pick, count (length) or group (group_by).',
  },
  offer: () => 'listed',
  read: async (given) => (given && (await selectorFor(given)) ? given : undefined),
};

export const PAGES_ARGUMENT: OwnArgument = {
  name: PAGES,
  schema: { type: 'integer', minimum: 1, description: 'Most pages to fetch and merge.' },
  offer: ({ mayHavePages, paging }) => (paging ? 'listed' : mayHavePages ? 'unlisted' : undefined),
  read(given) {
    const count = Number(String(given || (given === 0 ? 0 : 1)));
    if (Number.isInteger(count) && count > 0) return count;
    throw new CallError('invalid', `${PAGES} must be a whole number, 1 or more.`);
  },
};

export const ACCEPT_ARGUMENT: OwnArgument = {
  name: '_accept',
  schema: { type: 'string', description: 'The format to ask for.' },
  offer: ({ response }) => response.choices && 'listed',
  choices: ({ response }) => response.choices,
};

export const CONTENT_TYPE_ARGUMENT: OwnArgument = {
  name: '_contentType',
  schema: { type: 'string', description: 'The type to send the body as.' },
  offer: ({ bodyTypes }) => bodyTypes && 'listed',
  choices: ({ bodyTypes }) => bodyTypes,
  note: ({ bodyTypes }) => `Default: ${bodyTypes?.[0]}.`,
};

export const WAIT_ARGUMENT: OwnArgument = {
  name: '_wait',
  schema: { type: 'number', description: 'Seconds to wait for the job to end.' },
  offer: ({ response }) => (response.isLongRunning ? 'listed' : 'unlisted'),
  read(given) {
    const seconds = Number(String(given || 0));
    if (seconds >= 0 && seconds <= LONGEST_WAIT_SECONDS) return seconds;
    const message = `_wait must be a number of seconds, from 0 to ${LONGEST_WAIT_SECONDS}.`;
    throw new CallError('invalid', message);
  },
};

/** In the order in which they are listed. */
export const OWN_ARGUMENTS = [
  SELECT_ARGUMENT,
  PAGES_ARGUMENT,
  ACCEPT_ARGUMENT,
  CONTENT_TYPE_ARGUMENT,
  WAIT_ARGUMENT,
];

const shapes = new Map<OwnArgument, Shape>();

/** Adds the listed ones to `properties`, and gives all that are taken. A parameter of the document keeps its name. */
export function addOwnArguments(
  properties: Map<string, Shape>,
  operation: OperationFacts,
): OwnArgument[] {
  return OWN_ARGUMENTS.filter((argument) => {
    const offer = !properties.has(argument.name) && argument.offer(operation);
    if (offer !== 'listed') return offer;
    const shape = cached(shapes, argument, () => {
      const { type, description, ...keywords } = argument.schema;
      return { ...scalarShape(type, description), keywords };
    });
    const choices = argument.choices?.(operation);
    const told = argument.note ? alsoSaying(shape, argument.note(operation)) : shape;
    return properties.set(argument.name, choices ? { ...told, keywords: { enum: choices } } : told);
  });
}
