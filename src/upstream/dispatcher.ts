import { rootCertificates } from 'node:tls';
import { Agent, type Dispatcher, EnvHttpProxyAgent } from 'undici';

/** PEM contents. */
export interface TlsOptions {
  ca?: Buffer;
  cert?: Buffer;
  key?: Buffer;
}

const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy'];

/** A pool of connections, through the proxy that the environment names, if any. */
export function createDispatcher({ ca, cert, key }: TlsOptions): Dispatcher {
  // A private CA adds to the public ones: the token URL may be on the open internet.
  const tls = { cert, key, ca: ca && [...rootCertificates, ca] };
  // The call's own deadline is the only one.
  const options = { connect: tls, headersTimeout: 0, bodyTimeout: 0 };
  const hasProxy = PROXY_VARIABLES.some((name) => process.env[name]);
  if (!hasProxy) return new Agent(options);
  return new EnvHttpProxyAgent({ ...options, requestTls: tls, proxyTunnel: false });
}
