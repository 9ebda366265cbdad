import { expect, test } from 'vitest';
import { bodyOf, documentOf, fields, parameter, reference } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const get = (operationId, summary, more = {}) => ({ operationId, summary, ...more });
const answering = (schema, more = {}) => ({ responses: { 200: { ...bodyOf(schema), ...more } } });
const byId = (name) => ({ parameters: [parameter(name, 'path')] });
// These match the requests' words, and would otherwise fill the first places.
const noise = Object.fromEntries(
  ['tags', 'notes', 'links', 'timers', 'watchers', 'files', 'ratings'].map((part) => [
    `/tickets/{id}/${part}/close`,
    {
      post: get(
        `close_${part}`,
        `Close the ${part} of a customer ticket, invoice or parcel`,
        byId('id'),
      ),
    },
  ]),
);
const HELP_DESK = documentOf(
  {
    ...noise,
    '/tickets': { get: get('listTickets', 'Queue') },
    '/tickets/{id}/close': { post: get('closeTicket', 'Close a ticket', byId('id')) },
    '/directory': {
      get: get('browse', 'Directory', answering({ type: 'array', items: reference('Customer') })),
    },
    '/ledger': {
      get: get(
        'ledger',
        'Ledger',
        answering({}, { links: { pay: { operationId: 'payInvoice' } } }),
      ),
    },
    '/pay/{ref}': { post: get('payInvoice', 'Pay an invoice', byId('ref')) },
    '/dock': {
      get: get('dock', 'Dock', answering({ type: 'array', items: fields({ parcel_id: {} }) })),
    },
    '/ship': {
      post: get('shipParcel', 'Ship a parcel', {
        parameters: [parameter('parcel_id', 'query', {}, { required: true })],
      }),
    },
  },
  { components: { schemas: { Customer: fields({ id: {} }) } } },
);

test.each([
  ['close the oldest ticket of the customer called Acme', ['closeTicket', 'listTickets', 'browse']],
  ['pay the last invoice', ['payInvoice', 'ledger']],
  ['ship the heaviest parcel', ['shipParcel', 'dock']],
  ['close ticket 12345 of the customer, then ship parcel 67890', ['closeTicket', 'shipParcel']],
])('"%s" finds its whole chain among the first five', async (query, chain) => {
  const { call } = await serveApi(HELP_DESK, { config: { mode: 'search' } });
  const { operations } = (await call('search_operations', { query, limit: 5 })).json;
  expect(operations.map(({ name }) => name)).toEqual(expect.arrayContaining(chain));
});
