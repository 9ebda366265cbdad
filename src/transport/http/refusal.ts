import type { ServerResponse } from 'node:http';

const SERVER_ERROR = -32000;

/** The end of an HTTP request that does not reach MCP. `outcome` is the word for its log line. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly outcome: string,
    message: string,
    readonly details: {
      headers?: Record<string, string>;
      code?: number;
      id?: unknown;
      cause?: unknown;
    } = {},
  ) {
    super(message);
  }

  send(response: ServerResponse): void {
    const { headers, code = SERVER_ERROR, id } = this.details;
    const echoed = typeof id === 'string' || typeof id === 'number' ? id : null;
    sendJson(
      response,
      this.status,
      { jsonrpc: '2.0', id: echoed, error: { code, message: this.message } },
      headers,
    );
  }
}

export function sendJson(
  response: ServerResponse,
  status: number,
  body: unknown,
  headers?: Record<string, string>,
) {
  response
    .writeHead(status, { 'content-type': 'application/json', ...headers })
    .end(JSON.stringify(body));
}
