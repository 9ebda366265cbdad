import { expect, test } from 'vitest';
import { NOTES } from '../support/api.js';
import { ACCEPT, serveApi } from '../support/in-process.js';

async function approving(text, settings = {}) {
  const shown = [];
  const { api, call } = await serveApi(NOTES, {
    ...settings,
    config: { confirm: 'writes' },
    onElicit: ({ message }) => shown.push(message) && ACCEPT,
  });
  return { result: await call('addNote', { body: { text } }), shown, api };
}

test('an approval shows all that will be sent, what the config adds too', async () => {
  const text = `${'routine check '.repeat(500)}DROP TABLE orders`;
  const { shown } = await approving(text, {
    operations: { addNote: { fixed: { tenant: 'north' } } },
  });
  for (const part of [text, '"tenant": "north"', 'POST /notes']) expect(shown[0]).toContain(part);
});

test('invisible characters are spelt out', async () => {
  const { shown } = await approving('a\u202Eb\u200Bc\u{E0041}d\u00A0é\u3164');
  expect(shown[0]).toContain(String.raw`a\u{202E}b\u{200B}c\u{E0041}d\u{00A0}é\u{3164}`);
});

test('what is too long to show is refused', async () => {
  const { result, shown, api } = await approving('x'.repeat(60_000));
  expect([result.text, shown, api.requests]).toEqual([
    expect.stringContaining('too long to show'),
    [],
    [],
  ]);
});
