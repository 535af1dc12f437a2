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
  /** What follows its name, if that is not the operands and documents. */
  readonly usage?: string;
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

const inOneEnvironment = {
  ...common,
  env: { value: 'NAME', description: 'Default: ASYNCAPI_TF_ENV, else the first environment' },
};

const gate = {
  'fail-on': {
    value: 'RISKS',
    repeats: true,
    description: 'Exit with 3 on any of data-loss,delivery,schema,access,safe',
  },
  waive: {
    value: '[RISK:]NAME',
    repeats: true,
    description: 'Let an intended change pass --fail-on. * stands for any text',
  },
  format: format('text', 'json', 'markdown'),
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
      format: format('text', 'json', 'github', 'sarif'),
      spec: { description: 'Also validate against the AsyncAPI specification, with the official parser' },
    },
    examples: [
      ['check services/', 'every document in a folder'],
      ['check --strict --format json', 'for a pipeline, where warnings fail too'],
      ['check --format github', 'as annotations in a GitHub Actions run'],
    ],
  },
  diff: {
    summary: 'Tell what a change to the documents does to messages, without Terraform',
    options: {
      base: {
        value: 'REF_OR_DIR',
        required: true,
        description: 'The version that is deployed: a git ref, a folder or a document',
      },
      ...gate,
      ...common,
    },
    examples: [
      ['diff --base origin/main', 'the working tree against a branch'],
      ['diff --base origin/main --format markdown --fail-on data-loss,delivery', 'a pull-request comment, and a gate'],
      ['diff --base HEAD --fail-on data-loss --waive old-orders', 'where losing one queue is intended'],
      ['diff --base origin/main --fail-on data-loss --waive empty-base', 'for the first commit of a project'],
    ],
  },
  review: {
    summary: 'Tell what a Terraform plan does to messages',
    operands: ['PLAN.json'],
    options: { ...gate, ...common },
    examples: [
      ['review plan.json', 'the output of "terraform show -json", or - for standard input'],
      ['review plan.json --env prod --fail-on data-loss', 'with lines from the configured documents, and a gate'],
    ],
  },
  graph: {
    summary: 'Draw applications, topics, queues, filters and dead-letter routes',
    options: {
      focus: { value: 'APPLICATION', description: 'Only what it sends, receives and owns' },
      format: format('mermaid', 'svg', 'json'),
      ...inOneEnvironment,
    },
    examples: [
      ['graph --format svg > flow.svg', 'the whole system as a picture'],
      ['graph --focus billing', 'one application, as Mermaid'],
    ],
  },
  trace: {
    summary: 'Tell where one message ends up, and what stops it elsewhere',
    operands: ['CHANNEL'],
    options: {
      attribute: {
        value: 'NAME=VALUE',
        repeats: true,
        description: 'An attribute or header. NAME:=JSON gives a number or a list',
      },
      body: { value: 'JSON', description: 'The body, or @FILE' },
      'routing-key': { value: 'KEY', description: "The routing key or topic. Default: the channel's" },
      format: format('text', 'json'),
      ...inOneEnvironment,
    },
    examples: [
      ['trace order-placed --attribute fulfilment=download', 'through filters on attributes'],
      ['trace orders --body @order.json', 'through filters on the body'],
      ['trace events --routing-key order.eu.placed', 'through the bindings of an exchange'],
    ],
  },
  init: {
    summary: 'Add cdktf.json and asyncapi-tf.yaml to a repository that has documents',
    options: {
      ci: {
        value: 'github|gitlab',
        choices: ['github', 'gitlab'],
        description: 'Also add a pipeline that reviews each pull request',
      },
      cdk: {
        value: 'cdktf|cdktn',
        choices: ['cdktf', 'cdktn'],
        description: 'The command that will deploy. Default: the one that package.json lists',
      },
      format: format('text', 'json'),
    },
    examples: [
      ['init', 'list the documents that are found here'],
      ['init --ci github', 'and add a GitHub Actions workflow'],
      ["init 'services/*/asyncapi.yaml'", 'list this glob'],
    ],
  },
  import: {
    summary: 'Write documents and a configuration that adopt what exists',
    usage: 'SOURCE... --out DIR',
    operands: ['SOURCE'],
    options: {
      out: { value: 'DIR', required: true, description: 'The folder to write to. No file in it is overwritten.' },
      only: { value: 'PATTERN', repeats: true, description: 'Import only these names. * stands for any text.' },
      exclude: { value: 'PATTERN', repeats: true, description: 'Leave these names out.' },
      'split-by-tag': { value: 'TAG', description: 'Write one application for each value of this tag or label.' },
      'split-by-prefix': {
        value: 'SEPARATORS',
        description: 'Write one application for each prefix, which ends at the first of these characters.',
      },
      documents: {
        value: 'PATH',
        repeats: true,
        description: 'Write overlays for these documents, and list where they disagree with what runs.',
      },
      var: { value: 'NAME=VALUE', repeats: true, description: 'Set a variable of those documents.' },
      strict: { description: 'Fail on warnings, and if anything is left out or disagrees.' },
      format: format('text', 'json'),
    },
    examples: [
      ['import definitions.json --out infra', 'a RabbitMQ definitions file'],
      ["import https://rabbitmq.example.com:15671 --only 'orders.*' --out infra", 'a part of a running broker'],
      ['import definitions.json --documents services --out infra', 'overlays for documents that exist'],
    ],
  },
};
