import { commands } from '../../cli/commands';
import { Invocation } from '../../cli/invocation';

/** Runs a command line in this process, which is much cheaper than starting one, and parses what it prints. */
export async function jsonFrom(folder: string, [name = '', ...words]: string[]) {
  // SARIF has the version, from a package.json that only the built command finds.
  const { run } = require(words.includes('sarif') ? `../../dist/cli/${name}` : `../../cli/${name}`);
  let printed = '';
  const spies = [
    jest.spyOn(process, 'cwd').mockReturnValue(folder),
    jest.spyOn(process.stderr, 'write').mockReturnValue(true),
    jest.spyOn(process.stdout, 'write').mockImplementation((text) => Boolean((printed += String(text)))),
  ];
  try {
    await run(new Invocation(commands[name]!, words.includes('--format') ? words : [...words, '--format', 'json']));
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return JSON.parse(printed);
}
