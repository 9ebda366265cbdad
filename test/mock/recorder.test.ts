import { expect, test } from 'vitest';
import { withDeadline } from '../../src/base/deadline.js';
import { Secrets } from '../../src/base/secrets/secrets.js';
import { recorder } from '../../src/mock/recorder.js';
import { recordingPlayer } from '../../src/mock/recording-player.js';
import { Network } from '../../src/upstream/network.js';
import { startApi } from '../support/api.js';

const LETTERS = [...'abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ0123456789+/=&?%" \\é~'];
const base64 = (text, kind = 'base64') => Buffer.from(text).toString(kind);
const ENCODINGS = [
  (text) => text,
  encodeURIComponent,
  base64,
  (text) => base64(text, 'base64url'),
  (text) => base64(encodeURIComponent(text)),
];

/** All that can be read out of a text by undoing its encodings, up to three deep. */
function readings(text, depth = 3) {
  if (depth === 0) return [text];
  const unescaped = text.replace(/%([\da-f]{2})/gi, (_all, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  const decoded = (text.match(/[\w+/-]{12,}/g) ?? []).flatMap((run) =>
    [0, 1, 2, 3].map((skip) => Buffer.from(run.slice(skip), 'base64').toString('latin1')),
  );
  return [text, ...[unescaped, decoded.join('\n')].flatMap((one) => readings(one, depth - 1))];
}

test('no secret is in a recording, wherever it stood and however it was encoded', async () => {
  let seed = 20_240_229;
  const below = (count) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % count;
  };
  const pick = (list) => list[below(list.length)];
  const letters = (length) => Array.from({ length }, () => pick(LETTERS)).join('');
  let answer;
  const api = await startApi(() => answer);
  const recorded = [];
  const network = new Network();
  const send = (to, request, secrets) =>
    withDeadline({ ms: 20_000, message: 'Timed out.' }, (stop) =>
      to.send(request, { maxBytes: 1e6, purpose: { kind: 'handler' }, secrets }, stop),
    );

  for (let round = 0; round < 200; round++) {
    // The core reads the same in each encoding but base64, so the search need not know them all.
    const core = `Zq${1e8 + below(1e8)}x`;
    const secret = `${letters(2 + below(8))}${core}${letters(2 + below(8))}`;
    const secrets = new Secrets();
    secrets.add(secret);
    const shown = () =>
      pick(ENCODINGS)(`${'id:'.slice(below(4))}${secret}${';ok'.slice(below(4))}`);
    const inHeader = () => encodeURIComponent(shown());
    const body = () =>
      pick([
        () => ['application/json', JSON.stringify({ list: [{ note: shown() }] })],
        () => ['application/x-www-form-urlencoded', `a=1&b=${encodeURIComponent(shown())}`],
        () => ['text/plain', `It is ${shown()}.`],
        () => ['image/png', Buffer.concat([Buffer.from([255, 0]), Buffer.from(shown())])],
      ])();
    const [[sentType, sent], [type, given]] = [body(), body()];
    answer = {
      headers: { 'content-type': type, 'x-echo': inHeader(), 'set-cookie': `a=${inHeader()}` },
      body: given,
    };
    const request = {
      method: 'POST',
      isWrite: true,
      origin: api.url,
      target: `/things/${inHeader()}?page=1&q=${inHeader()}`,
      headers: { 'content-type': sentType, 'x-note': inHeader() },
      body: sent,
    };
    const wire = recorder(({ entry }) => recorded.push(entry)).wrap(network);
    await send(wire, request, secrets);
    const text = JSON.stringify(recorded[round]);
    expect(readings(JSON.stringify(request.target)).join()).toContain(core);
    expect(readings(text).join().includes(core), `${secret} in ${text}`).toBe(false);
    const player = recordingPlayer([recorded[round]]).wrap(wire);
    expect((await send(player, request, secrets)).status).toBe(200);
  }
  await network.close();
});
