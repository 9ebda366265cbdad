// Where a host may have a person sent back to, with the code.

import { isLoopback } from '../base/uri.js';

/** Hosts whose scheme has no dot. Any other such scheme may take the code to another machine, as `webcal` does. */
const HOSTS_SCHEMES = ['cursor', 'vscode', 'vscode-insiders', 'vscodium', 'windsurf', 'zed'];

/** Says why an address is no redirect. Undefined for an address that is one. */
export function redirectProblem(text: unknown, schemes: readonly string[] = []) {
  if (typeof text !== 'string' || /[^!-~]|[#\\]/.test(text) || !URL.canParse(text))
    return 'A redirect must be a URL in ASCII, with no fragment.';
  const { protocol, hostname, username, password } = new URL(text);
  const scheme = protocol.slice(0, -1);
  if (username || password) return 'A redirect must have no user or password.';
  // Without its slashes, a browser would take the address for a path on this server.
  if (/^https?:(?!\/\/)/i.test(text)) return `A redirect must start with ${scheme}://.`;
  if (scheme === 'http')
    return isLoopback(hostname) ? undefined : 'A redirect must be https, unless it is on loopback.';
  const listed = ['https', ...HOSTS_SCHEMES, ...schemes];
  // RFC 8252 names an app's scheme after a domain. A `web+` scheme belongs to a web page.
  if (/^[^+]*\.[^+]*$/.test(scheme) || listed.some((one) => one.toLowerCase() === scheme))
    return undefined;
  return `This server does not take redirects to ${scheme}: addresses. Whoever runs it can add the scheme to access.login.redirectSchemes.`;
}

/** Letter by letter, but for the port of a loopback address (RFC 8252). */
export function isSameRedirect(registered: string, asked: string): boolean {
  const withoutPort = (text: string) =>
    text.replace(/^(http:\/\/[^/?]*?)(:\d+)?(\/|$|(?=\?))/, '$1/');
  return withoutPort(registered) === withoutPort(asked);
}
