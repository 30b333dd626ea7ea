const swc = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
  },
  module: { type: 'commonjs' },
};

// These need Python, Java, Chromium or Redis, and have commands of their own.
const suites = '/test/(interop|browser|cluster|package|peers/live)/';
// Each of these takes a minute on a slow machine, mostly to start one service after another. `.ci/run` runs them too.
const long = '/test/(cli/real-data|api/shared-storage|api/limits)\\.';
const { TIPJAR_SUITE, TIPJAR_LONG } = process.env;

module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  testPathIgnorePatterns: TIPJAR_SUITE ? [] : TIPJAR_LONG === '1' ? [suites] : [suites, long],
  transform: { '\\.ts$': ['@swc/jest', swc] },
  // A dynamic import names its module as built.
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1'] },
  setupFiles: ['<rootDir>/test/support/seed.ts'],
  sandboxInjectedGlobals: ['Math', 'Number', 'Float64Array'],
  testTimeout: 120_000,
};
