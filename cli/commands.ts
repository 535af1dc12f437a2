// Nothing but data, so that `--help` loads no more than this.

export interface Option {
  readonly description: string;
  /** What stands for its value in the help. An option without one is a switch. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly repeats?: boolean;
  readonly required?: boolean;
}

export interface Command {
  readonly summary: string;
  /** The names of the arguments that must come before any documents. */
  readonly operands?: readonly string[];
  readonly options: Readonly<Record<string, Option>>;
  readonly examples: readonly (readonly [line: string, meaning: string])[];
}

const format = (...choices: string[]): Option => ({
  description: `Default: ${choices[0]}`,
  value: choices.join('|'),
  choices,
});

const common = {
  config: { value: 'FILE', description: 'Default: asyncapi-tf.yaml, if it is there' },
  env: { value: 'NAME', description: 'One environment. Default: ASYNCAPI_TF_ENV, else all' },
  var: { value: 'NAME=VALUE', repeats: true, description: 'A server variable or {parameter}' },
  strict: { description: 'Warnings fail too' },
};

/** Each has a module of its name in this folder, which exports `run`. */
export const commands: Readonly<Record<string, Command>> = {
  synth: {
    summary: 'Write the Terraform for the documents',
    options: {
      ...common,
      format: format('text', 'json'),
      out: { value: 'DIR', description: 'Default: the folder that cdktf asks for, else cdktf.out' },
      hcl: { description: 'Write HCL instead of JSON' },
    },
    examples: [
      ['synth asyncapi.yaml', 'one document, with no configuration'],
      ['synth --env prod --hcl', 'the configured documents for one environment, as HCL'],
    ],
  },
  check: {
    summary: 'Report every problem, and write nothing',
    options: {
      ...common,
      format: format('text', 'json'),
      spec: { description: 'Also validate against the AsyncAPI specification, with the official parser' },
    },
    examples: [
      ['check services/', 'every document in a folder'],
      ['check --strict --format json', 'for a pipeline, where warnings fail too'],
    ],
  },
  init: {
    summary: 'Add cdktf.json and asyncapi-tf.yaml to a repository that has documents',
    options: { format: format('text', 'json') },
    examples: [
      ['init', 'list the documents that are found here'],
      ["init 'services/*/asyncapi.yaml'", 'list this glob'],
    ],
  },
};
