import type { Writable } from 'node:stream';
import { isEventStream } from './keep-alive.js';
import { whenClosed } from './route.js';

/** Writes a response's body and ends the outlet. A client that goes away cancels the body. */
export async function sendBody(response: Response, outlet: Writable): Promise<void> {
  const reader = response.body?.getReader();
  if (!reader) return void outlet.end();
  // Events are made whether or not they are read, so they wait in the outlet, where `Backlog` counts them.
  const waitsForClient = !isEventStream(response);
  let resume = () => {};
  outlet.on('drain', () => resume());
  whenClosed(outlet, () => {
    resume();
    if (!outlet.writableEnded) reader.cancel().catch(() => {});
  });
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      if (outlet.write(next.value) || !waitsForClient || outlet.closed) continue;
      await new Promise<void>((resolve) => {
        resume = resolve;
      });
    }
    outlet.end();
  } catch {
    // A body that has broken off must not look whole.
    outlet.destroy();
  }
}
