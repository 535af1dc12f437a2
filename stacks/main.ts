// The app that this repository's cdktf.json runs: the configuration in the working directory, else the shop example.
import { findConfigFile } from '../src/config/load';
import { fails } from '../src/diagnostics/diagnostics';
import { formatDiagnostics } from '../src/diagnostics/print';
import { runsAsApp, runSynth } from './run';

const workingDirectory = process.cwd();
const { diagnostics } = runSynth({
  workingDirectory,
  config: findConfigFile(workingDirectory) ?? 'examples/shop/asyncapi-tf.yaml',
  environment: process.env.ASYNCAPI_TF_ENV || undefined,
});
const print = runsAsApp() && !fails(diagnostics) ? console.log : console.error;
if (diagnostics.length > 0) print(formatDiagnostics(diagnostics));
if (fails(diagnostics)) process.exitCode = 1;
