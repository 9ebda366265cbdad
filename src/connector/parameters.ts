// OAuth's rules for the parameters of any request.

import { SignInFault } from './faults.js';

/** RFC 6749: a parameter with no value counts as absent. */
export function withoutEmpty(parameters: URLSearchParams): URLSearchParams {
  return new URLSearchParams([...parameters].filter(([, value]) => value !== ''));
}

/** RFC 8707. A host that names no resource, or only the origin, gets a token for this server all the same. */
export function checkResource(
  parameters: URLSearchParams,
  { publicUrl, sseUrl }: { publicUrl: string; sseUrl?: string },
): void {
  const plain = (text: string) =>
    URL.canParse(text) ? new URL(text).href.replace(/\/$/, '') : text;
  const names = [publicUrl, new URL(publicUrl).origin, sseUrl ?? publicUrl].map(plain);
  if (parameters.getAll('resource').every((one) => names.includes(plain(one)))) return;
  throw new SignInFault('invalid_target', `The app asks for another server than ${publicUrl}.`);
}
