export const cleanups = [];

/** Runs after the test or, if it is called outside one, after the file. */
export function later(cleanup) {
  cleanups.push(cleanup);
}
