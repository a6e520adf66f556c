import { defineConfig } from 'vitest/config';
import { compiledSource } from './test/support/compiled-source.js';

/** Closes with one plain line, which a CI system can read without knowing vitest. */
const totals = {
  onTestRunEnd(modules) {
    const states = modules.flatMap((module) => [...module.children.allTests()].map((test) => test.result().state));
    const count = (state) => states.filter((one) => one === state).length;
    console.log(`${count('passed')} passed, ${count('failed')} failed, ${count('skipped')} skipped`);
  },
};

const INTEGRATION = 'test/**/*.integration.test.ts';
const SERVICES = 'test/services/**/*.test.ts';
/** Long simulations and whole jobs, which would take `npm test` over its four minutes. They run with the services. */
const SLOW = 'test/**/*.slow.test.ts';
const QUICK = {
  setupFiles: ['test/support/setup.ts'],
  // The tests make many short-lived arrays, and a larger young generation collects them less often.
  execArgv: ['--max-semi-space-size=64'],
};
const project = (name, include, options = {}) => ({
  test: {
    name,
    include: [include],
    testTimeout: 120_000,
    hookTimeout: 600_000,
    isolate: false,
    // The linter's rule against focused tests is off, because it takes Assay's `fit` for Jasmine's.
    allowOnly: false,
    ...compiledSource,
    ...options,
  },
});

export default defineConfig(({ mode }) => {
  // Tests under test/services need Spark, MLflow, Chromium or a registry; `npm run test:services` runs them.
  const services = mode === 'services' || process.env.ASSAY_TEST_SERVICES === '1';
  return {
    test: {
      projects: services
        ? [project('services', SERVICES, { testTimeout: 300_000 }), project('slow', SLOW, QUICK)]
        : [
            // A unit test calls one part of the source. An integration test runs whole experiments, or the command.
            project('unit', 'test/**/*.test.ts', { ...QUICK, exclude: [INTEGRATION, SERVICES, SLOW] }),
            project('integration', INTEGRATION, QUICK),
          ],
      globalSetup: ['test/support/global-setup.ts'],
      reporters: ['default', totals],
      maxWorkers: 2,
    },
  };
});
