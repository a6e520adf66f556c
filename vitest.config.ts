import { defineConfig } from 'vitest/config';

/** Closes with one plain line, which a CI system can read without knowing vitest. */
const totals = {
  onTestRunEnd(modules) {
    const states = modules.flatMap((module) => [...module.children.allTests()].map((test) => test.result().state));
    const count = (state) => states.filter((one) => one === state).length;
    console.log(`${count('passed')} passed, ${count('failed')} failed, ${count('skipped')} skipped`);
  },
};

export default defineConfig(({ mode }) => {
  // Tests under test/services need Spark, MLflow, Chromium or a registry; `npm run test:services` runs them.
  const services = mode === 'services' || process.env.ASSAY_TEST_SERVICES === '1';
  return {
    test: {
      include: [services ? 'test/services/**/*.test.ts' : 'test/**/*.test.ts'],
      exclude: services ? [] : ['test/services/**'],
      globalSetup: ['test/support/global-setup.ts'],
      reporters: ['default', totals],
      testTimeout: services ? 300_000 : 120_000,
      hookTimeout: 600_000,
      isolate: false,
      maxWorkers: 2,
    },
  };
});
