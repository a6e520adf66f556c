import { defineConfig } from 'vitest/config';

// Tests under test/services need Spark, MLflow, Chromium or a registry; `npm run test:services` runs them.
const services = process.env.ASSAY_TEST_SERVICES === '1';

export default defineConfig({
  test: {
    include: [services ? 'test/services/**/*.test.ts' : 'test/**/*.test.ts'],
    exclude: services ? [] : ['test/services/**'],
    globalSetup: ['test/support/global-setup.ts'],
    testTimeout: services ? 300_000 : 120_000,
    hookTimeout: 300_000,
    isolate: false,
    maxWorkers: 2,
  },
});
