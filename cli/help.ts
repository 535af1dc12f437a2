import { commands, type Command } from './commands';

const columns = 100;

/** Breaks a text between words into indented lines that fit a terminal. */
function wrapped(text: string, indent: number): string[] {
  const line = new RegExp(`\\S.{0,${columns - indent - 1}}(?= |$)`, 'g');
  return Array.from(text.matchAll(line), ([words]) => ' '.repeat(indent) + words);
}

const entry = (term: string, meaning: string): string[] => [`  ${term}`, ...wrapped(meaning, 6)];

const exampleLines = (examples: Command['examples']): string[] =>
  examples.flatMap(([line, meaning]) => entry(`asyncapi-tf ${line}`, meaning));

const aboutDocuments =
  'Name the documents as files, folders or globs. If you name none, the command uses the "documents" in asyncapi-tf.yaml.';

export function generalHelp(): string {
  return [
    'asyncapi-tf writes the Terraform for the messaging that your AsyncAPI documents describe.',
    '',
    'Usage: asyncapi-tf COMMAND [documents...] [options]',
    '',
    'Examples:',
    ...exampleLines(Object.values(commands).flatMap(({ examples }) => examples.slice(0, 1))),
    '',
    'Commands:',
    ...Object.entries(commands).map(([name, { summary }]) => `  ${name.padEnd(8)}${summary}.`),
    '',
    ...wrapped(aboutDocuments, 0),
    '',
    'The exit status is 0 if all is well, 1 if the input has errors, 2 if the command line is wrong, and',
    '3 if a change has a risk that --fail-on names.',
    '',
    'Run "asyncapi-tf COMMAND --help" for the options of a command, and "asyncapi-tf --version" for the',
    'version.',
  ].join('\n');
}

export function commandHelp(name: string, { summary, usage, operands = [], options, examples }: Command): string {
  return [
    `${summary}.`,
    '',
    `Usage: asyncapi-tf ${name} ${usage ?? [...operands, '[documents...]'].join(' ')} [options]`,
    '',
    'Examples:',
    ...exampleLines(examples),
    '',
    'Options:',
    ...Object.entries(options).flatMap(([key, { value, description, required, repeats }]) =>
      entry(
        `--${key}${value ? ` ${value}` : ''}`,
        `${description}${required ? ' This option is required.' : ''}${repeats ? ' You can repeat this option.' : ''}`,
      ),
    ),
    ...(options.config ? ['', ...wrapped(aboutDocuments, 0)] : []),
  ].join('\n');
}
