import { commands, type Command } from './commands';

function table(rows: readonly (readonly [string, string])[]): string[] {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`);
}

const exampleLines = (examples: Command['examples']): string[] =>
  examples.flatMap(([line, meaning]) => [`  asyncapi-tf ${line}`, `      ${meaning}`]);

export function generalHelp(): string {
  return [
    'Terraform for the messaging that AsyncAPI documents describe.',
    '',
    'Usage: asyncapi-tf COMMAND [documents...] [options]',
    '',
    'Commands:',
    ...table(Object.entries(commands).map(([name, { summary }]) => [name, summary])),
    '',
    'Examples:',
    ...exampleLines(Object.values(commands).flatMap(({ examples }) => examples.slice(0, 1))),
    '',
    'Documents are files, folders or globs. Default: "documents" in asyncapi-tf.yaml.',
    'Exit status: 0 fine, 1 errors in the input, 2 wrong usage, 3 a --fail-on gate tripped.',
    'See "asyncapi-tf COMMAND --help" for its options, and --version for the version.',
  ].join('\n');
}

export function commandHelp(name: string, { summary, usage, operands = [], options, examples }: Command): string {
  return [
    `${summary}.`,
    '',
    `Usage: asyncapi-tf ${name} ${usage ?? [...operands, '[documents...]'].join(' ')} [options]`,
    '',
    'Options:',
    ...table(
      Object.entries(options).map(([key, { value, description }]) => [
        `--${key}${value ? ` ${value}` : ''}`,
        description,
      ]),
    ),
    '',
    'Examples:',
    ...exampleLines(examples),
  ].join('\n');
}
