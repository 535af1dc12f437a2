import { commands } from '../../cli/commands';
import { Invocation } from '../../cli/invocation';

// The commands look for it from dist/cli, which is one folder deeper than their source.
jest.doMock('../../../package.json', () => require('../../package.json'), { virtual: true });

/** Runs a command line in this process, which is much cheaper than starting one, and parses what it prints. */
export async function jsonFrom(folder: string, [name = '', ...words]: string[]) {
  const { run } = require(`../../cli/${name}`);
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
