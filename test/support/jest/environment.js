/**
 * Runs tests in Node's own realm. In Jest's sandbox each use of a global such as `Object` or `Map` goes through a
 * proxy, which makes the compiler and CDKTF several times slower.
 */
module.exports = class UnsandboxedEnvironment {
  global = globalThis;
  // Jest replaces these two for each test file, and expects to throw the global object away afterwards.
  #console = console;
  #exit = process.exit;

  getVmContext() {
    return null;
  }

  async setup() {}

  async teardown() {
    globalThis.console = this.#console;
    process.exit = this.#exit;
  }
};
