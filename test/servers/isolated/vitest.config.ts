import { defineConfig } from 'vitest/config';
import main from '../../../vitest.config.js';

export default defineConfig({
  test: {
    ...main.test,
    include: ['test/servers/isolated/*.test.ts'],
    exclude: [],
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});
