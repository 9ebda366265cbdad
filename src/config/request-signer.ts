/** A credential's `handler`. It gets each request as it is about to be sent, and returns headers to add. */
export type RequestSigner = (request: {
  method: string;
  url: string;
  /** By lower-case name. */
  headers: Record<string, string>;
  body?: string | Uint8Array;
}) => SignedHeaders | Promise<SignedHeaders>;

type SignedHeaders = Record<string, string | number | undefined> | undefined;
