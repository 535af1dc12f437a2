import { Parser } from 'yargs/helpers';
import type { CompileRequest } from '../src/compile';
import { nearest } from '../src/diagnostics/nearest';
import { listed, quote } from '../src/support/text';
import type { Command } from './commands';
import { UsageError } from './exit';
import { showProgress } from './terminal';

/** A command line that fits its command's table. */
export class Invocation {
  readonly operands: readonly string[];
  readonly documents: readonly string[];
  private readonly values: Readonly<Record<string, unknown>>;

  constructor(
    private readonly command: Command,
    words: string[],
  ) {
    const names = Object.keys(command.options);
    const takesValue = (name: string): boolean => command.options[name]?.value !== undefined;
    const { _: positional, ...values } = Parser(words, {
      string: names.filter(takesValue),
      boolean: names.filter((name) => !takesValue(name)),
      configuration: {
        'camel-case-expansion': false,
        'dot-notation': false,
        'parse-numbers': false,
        'parse-positional-numbers': false,
      },
    });
    this.values = values;
    // The parser would take --strict=yes for false.
    const valued = words.find(
      (word) =>
        names.some((name) => !takesValue(name) && word.startsWith(`--${name}=`)) && !/=(true|false)$/.test(word),
    );
    if (valued) throw new UsageError(`${valued.split('=')[0]} takes no value.`);
    const wanted = command.operands ?? [];
    this.operands = positional.slice(0, wanted.length).map(String);
    this.documents = positional.slice(wanted.length).map(String);
    this.check();
  }

  private check(): void {
    const { options, operands = [] } = this.command;
    for (const name of Object.keys(this.values).filter((key) => !Object.hasOwn(options, key))) {
      const match = nearest(name, Object.keys(options));
      throw new UsageError(`There is no option --${name}.${match ? ` Did you mean --${match}?` : ''}`);
    }
    if (this.operands.length < operands.length)
      throw new UsageError(`The argument ${operands[this.operands.length]} is missing.`);
    for (const [name, { value, choices, repeats, required }] of Object.entries(options)) {
      const given = value === undefined ? [] : this.all(name);
      if (required && given.length === 0) throw new UsageError(`The option --${name} ${value} is missing.`);
      if (given.includes('') || (value !== undefined && this.values[name] === false))
        throw new UsageError(`--${name} needs a value: ${value}.`);
      if (given.length > 1 && !repeats) throw new UsageError(`--${name} is given twice, and takes only one value.`);
      const wrong = choices && given.find((choice) => !choices.includes(choice));
      if (wrong) throw new UsageError(`--${name} takes ${listed(choices)}, not ${quote(wrong)}.`);
    }
  }

  all(name: string): string[] {
    return [this.values[name] ?? []].flat().map(String);
  }

  text(name: string): string | undefined {
    return this.all(name)[0];
  }

  flag(name: string): boolean | undefined {
    return this.values[name] as boolean | undefined;
  }

  /** The values of a repeated `--name KEY=VALUE`. */
  pairs(name: string): [key: string, value: string][] {
    return this.all(name).map((pair) => {
      const split = pair.indexOf('=');
      if (split < 1) throw new UsageError(`--${name} takes NAME=VALUE, not ${quote(pair)}.`);
      return [pair.slice(0, split), pair.slice(split + 1)];
    });
  }

  get format(): string {
    return this.text('format') ?? this.command.options.format?.choices?.[0] ?? 'text';
  }

  /** What the common flags ask for. */
  get request(): CompileRequest {
    return {
      workingDirectory: process.cwd(),
      documents: this.documents,
      config: this.text('config'),
      environment: this.text('env') ?? (process.env.ASYNCAPI_TF_ENV || undefined),
      variables: Object.fromEntries(this.pairs('var')),
      progress: showProgress,
    };
  }
}
