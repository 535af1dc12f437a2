// The app that this repository's cdktf.json runs: the configuration in the working directory, else the shop example.
import { findConfigFile } from '../src/config/load';
import { fails } from '../src/diagnostics/diagnostics';
import { formatDiagnostic } from '../src/diagnostics/print';
import { runSynth } from './run';

const workingDirectory = process.cwd();
const { diagnostics } = runSynth({
  workingDirectory,
  config: findConfigFile(workingDirectory) ?? 'examples/shop/asyncapi-tf.yaml',
  environment: process.env.ASYNCAPI_TF_ENV || undefined,
});
for (const diagnostic of diagnostics) console.error(`${formatDiagnostic(diagnostic)}\n`);
if (fails(diagnostics)) process.exitCode = 1;
