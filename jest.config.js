const shared = {
  testEnvironment: 'node',
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  setupFiles: ['<rootDir>/test/support/offline.ts'],
};

// Coverage needs Jest's own module loader, and so does watching, which must see a changed source file.
const needsSandbox = process.argv.some((word) => /^--(coverage|collect-?coverage|watch)/i.test(word));
const unsandboxed = {
  testEnvironment: '<rootDir>/test/support/jest/environment.js',
  runtime: '<rootDir>/test/support/jest/runtime.js',
};

module.exports = {
  testTimeout: 120_000,
  projects: [
    {
      ...shared,
      ...(!needsSandbox && unsandboxed),
      displayName: 'unit',
      roots: ['<rootDir>/test'],
      testPathIgnorePatterns: ['/test/live/'],
    },
    { ...shared, displayName: 'live', roots: ['<rootDir>/test/live'] },
  ],
};
