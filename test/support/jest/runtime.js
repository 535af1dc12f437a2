const { dirname, join, sep } = require('node:path');
const { ModuleMocker } = require('jest-mock');

const sourceMaps = new Map();

function forgetModules(folder) {
  for (const path of Object.keys(require.cache))
    if (path.startsWith(folder + sep)) Reflect.deleteProperty(require.cache, path);
}

/**
 * Loads modules with Node's own `require`, so that a process loads the source, CDKTF and the providers once, and not
 * once for each test file. Only the modules under test/ are loaded anew, because they register hooks.
 * There is no mocking of modules or timers.
 */
module.exports = class SharedRuntime {
  #mocker = new ModuleMocker(globalThis);

  constructor(config, _environment, _resolver, transformer) {
    forgetModules(join(config.rootDir, 'test'));
    require.extensions['.ts'] = (module, path) => {
      const { code, sourceMapPath } = transformer.transform(path, { supportsStaticESM: false });
      if (sourceMapPath) sourceMaps.set(path, sourceMapPath);
      module._compile(code, path);
    };
    const names = ['fn', 'spyOn', 'replaceProperty', 'restoreAllMocks'];
    globalThis.jest = Object.fromEntries(names.map((name) => [name, this.#mocker[name].bind(this.#mocker)]));
  }

  /** Jest loads jest-circus this way, which must start each test file with no tests and no event handlers. */
  requireInternalModule(path) {
    forgetModules(dirname(path));
    globalThis[Symbol.for('EVENT_HANDLERS')] = undefined;
    return require(path);
  }

  requireModule(path) {
    return require(path);
  }

  getSourceMaps() {
    return sourceMaps;
  }

  teardown() {
    this.#mocker.restoreAllMocks();
  }

  // Jest calls these too, for features of its sandbox.
  unstable_shouldLoadAsEsm() {
    return false;
  }
  getAllCoverageInfoCopy() {}
  setGlobalsForRuntime() {}
  enterTestCode() {}
  leaveTestCode() {}
};
