// The page's side of the protocol. Addresses are relative, so each request has the token.

import { useEffect, useState } from 'preact/hooks';
import type { Actions, Answer, Given, Status } from '../protocol.js';

const RETRY_MS = 1000;
/** A burst of calls is shown in a few steps. */
const PAUSE_MS = 50;

export async function ask<Name extends keyof Actions>(
  name: Name,
  given: Given<Name>,
  signal?: AbortSignal,
): Promise<Answer<Name>> {
  const headers = { 'content-type': 'application/json' };
  const request = { method: 'POST', headers, body: JSON.stringify(given), signal };
  const response = await fetch(name, request).catch(() => {
    throw new Error('The server does not answer.');
  });
  if (response.ok) return response.json();
  throw new Error((await response.text()) || 'The server does not know this page.');
}

export const reasonOf = (error: unknown) => (error instanceof Error ? error.message : `${error}`);

export interface Loaded<Value> {
  value?: Value;
  error?: string;
}

/** Asks again when `given` or `revision` changes. The last answer stays until the next has come. */
export function useAnswer<Name extends keyof Actions>(
  name: Name,
  given: Given<Name> | undefined,
  revision?: unknown,
): Loaded<Answer<Name>> {
  const [loaded, setLoaded] = useState<Loaded<Answer<Name>>>({});
  useEffect(() => {
    if (!given) return setLoaded({});
    const stop = new AbortController();
    ask(name, given, stop.signal).then(
      (value) => stop.signal.aborted || setLoaded({ value }),
      (error) => stop.signal.aborted || setLoaded({ error: reasonOf(error) }),
    );
    return () => stop.abort();
  }, [name, JSON.stringify(given), revision]);
  return loaded;
}

/** Follows the server for as long as the page is open. */
export function useStatus(): { status?: Status; isConnected: boolean } {
  const [state, setState] = useState<ReturnType<typeof useStatus>>({ isConnected: true });
  useEffect(() => {
    const follow = async (seen: number) => {
      const status = await ask('status', { seen }).catch(() => undefined);
      setState((last) => ({ status: status ?? last.status, isConnected: status !== undefined }));
      setTimeout(follow, status ? PAUSE_MS : RETRY_MS, status?.revision ?? -1);
    };
    void follow(-1);
  }, []);
  return state;
}
