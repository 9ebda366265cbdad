// Near what current tokenizers give for JSON.
const BYTES_PER_TOKEN = 4;

/** About how many tokens a model is charged for so many bytes. */
export function tokensOf(bytes: number): number {
  return Math.ceil(bytes / BYTES_PER_TOKEN);
}
