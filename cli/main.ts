#!/usr/bin/env node
import { commands } from './commands';
import { exitStatus, UsageError } from './exit';
import { commandHelp, generalHelp } from './help';
import type { Invocation } from './invocation';

function print(text: string): number {
  process.stdout.write(`${text}\n`);
  return exitStatus.fine;
}

function unknownCommand(word: string | undefined): UsageError {
  if (word === undefined || word.startsWith('-'))
    return new UsageError(`Name a command first: ${Object.keys(commands).join(', ')}.`);
  const { suggest } = require('../src/diagnostics/nearest') as typeof import('../src/diagnostics/nearest');
  return new UsageError(`There is no command ${JSON.stringify(word)}. ${suggest(word, Object.keys(commands))}`);
}

interface CommandModule {
  run(invocation: Invocation): number | Promise<number>;
}

/** Each command's code is loaded only when it runs. The paths are written out so that the bundler can follow them. */
const modules: Readonly<Record<string, () => CommandModule>> = {
  check: () => require('./check') as CommandModule,
  diff: () => require('./diff') as CommandModule,
  graph: () => require('./graph') as CommandModule,
  import: () => require('./import') as CommandModule,
  init: () => require('./init') as CommandModule,
  review: () => require('./review') as CommandModule,
  synth: () => require('./synth') as CommandModule,
  trace: () => require('./trace') as CommandModule,
};

/** V8's defaults suit a server: it hoards garbage, and spends more on optimizing than a run of seconds gets back. */
function tuneEngine(): void {
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--heap-growing-percent=15 --no-turbo-inlining');
  // Later versions have dropped this flag, and would complain of it.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=600000');
}

async function main(words: string[]): Promise<number> {
  const [name = '', ...rest] = words[0] === 'help' ? [...words.slice(1), '--help'] : words;
  const command = Object.hasOwn(commands, name) ? commands[name] : undefined;
  if ([name, ...rest].some((word) => word === '--help' || word === '-h'))
    return print(command ? commandHelp(name, command) : generalHelp());
  if (name === '--version') return print((require('../../package.json') as { version: string }).version);
  if (!command) throw unknownCommand(words[0]);
  tuneEngine();
  const parsing = require('./invocation') as typeof import('./invocation');
  const invocation = new parsing.Invocation(command, rest);
  return (modules[name] as () => CommandModule)().run(invocation);
}

function fail(error: unknown): number {
  if (error instanceof UsageError) {
    const name = process.argv[2] ?? '';
    const help = `asyncapi-tf ${Object.hasOwn(commands, name) ? `${name} ` : ''}--help`;
    process.stderr.write(`asyncapi-tf: ${error.message}\nRun "${help}" to see how it is used.\n`);
    return exitStatus.usage;
  }
  const { code, message, stack, syscall } = error as NodeJS.ErrnoException;
  // The single file leaves out the largest packages, which few runs need.
  const missing = code === 'MODULE_NOT_FOUND' && /'(@(?:asyncapi|aws-sdk)\/[\w-]+)'/.exec(message)?.[1];
  if (missing) {
    const packages = missing.startsWith('@aws-sdk/') ? '@aws-sdk/client-sns @aws-sdk/client-sqs' : missing;
    process.stderr.write(
      `asyncapi-tf: This needs a package that the single file leaves out. Run "npm install --save-dev ${packages}" ` +
        `in the project that holds ${__filename}.\n`,
    );
    return exitStatus.usage;
  }
  const advice =
    syscall === undefined
      ? '\nThis is a fault in asyncapi-tf. To report it, run the command again with ASYNCAPI_TF_DEBUG=1, which prints the stack trace.'
      : '';
  process.stderr.write(`asyncapi-tf: ${process.env.ASYNCAPI_TF_DEBUG ? stack : message + advice}\n`);
  return exitStatus.badInput;
}

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = fail(error);
});

void main(process.argv.slice(2))
  .catch(fail)
  .then((status) => (process.exitCode ??= status));
