import { defineConfig } from 'vitest/config';

/** These start many processes, or wait for real time to pass. `npm run test:slow` runs them. */
export const SLOW = [
  'test/cli/{bundle,first-run,init-proof,test}.test.ts',
  'test/credentials/{login,renewal,stored-tokens}.test.ts',
  'test/e2e/{cache,examples,one-file,process,replicas}.test.ts',
  'test/manual/*.test.ts',
  'test/pipeline/host-login.test.ts',
];

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts', 'examples/**/*.test.ts'],
    exclude: ['test/servers/**', 'test/hosts/**', 'test/windows/**', ...SLOW],
    testTimeout: 30_000,
    hookTimeout: 30_000,
    expect: { poll: { timeout: 10_000, interval: 20 } },
    // Most tests wait for a process or a socket.
    maxWorkers: 3,
    // Importing the SDK anew for each file would take a third of the run.
    isolate: false,
    reporters: ['default', './test/support/summary-reporter.ts'],
    setupFiles: ['./test/support/setup.ts'],
  },
});
