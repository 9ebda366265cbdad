/** Bounds on what is read as a document. Each is far above the largest real one. */
export const DOCUMENT_LIMITS = {
  /** Of a document and all that it refers to. Microsoft Graph beta is 47 MB. */
  bytes: 256 * 1024 * 1024,
  files: 20_000,
  nesting: 256,
  /** Values that YAML aliases may add to those that are written out. */
  aliasedValues: 2_000_000,
};
