const SERVER_ERROR = -32000;

/** The end of an HTTP request that does not reach MCP. `outcome` is the word for its log line. */
export class Refusal extends Error {
  /** For the log line. */
  caller = 'unknown';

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

  toResponse(): Response {
    const { headers, code = SERVER_ERROR, id } = this.details;
    const echoed = typeof id === 'string' || typeof id === 'number' ? id : null;
    const body = { jsonrpc: '2.0', id: echoed, error: { code, message: this.message } };
    return Response.json(body, { status: this.status, headers });
  }
}

/** Of any other error, the client learns nothing. */
export function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  return new Refusal(500, 'error', 'Internal server error.', { cause: error });
}
