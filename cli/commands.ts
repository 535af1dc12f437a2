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
  description: `Print the result in this format. The default is ${choices[0]}.`,
  value: choices.join('|'),
  choices,
});

const common = {
  config: { value: 'FILE', description: 'Read this configuration. The default is asyncapi-tf.yaml, if it is there.' },
  env: {
    value: 'NAME',
    description: 'Use only this environment. The default is the one in ASYNCAPI_TF_ENV, or else all of them.',
  },
  var: { value: 'NAME=VALUE', repeats: true, description: 'Give a value to a server variable or to a {parameter}.' },
  strict: { description: 'Fail on warnings as well as on errors.' },
};

const inOneEnvironment = {
  ...common,
  env: {
    value: 'NAME',
    description: 'Use this environment. The default is the one in ASYNCAPI_TF_ENV, or else the first.',
  },
};

const gate = {
  'fail-on': {
    value: 'RISKS',
    repeats: true,
    description:
      'Exit with status 3 if a change has one of these risks, separated by commas: data-loss, delivery, schema, access or safe.',
  },
  waive: {
    value: '[RISK:]NAME',
    repeats: true,
    description: 'Let an intended change to this resource pass --fail-on. A * stands for any text.',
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
      out: {
        value: 'DIR',
        description: 'Write to this folder. The default is the one that cdktf or cdktn asks for, or else cdktf.out.',
      },
      hcl: { description: 'Write HCL instead of JSON.' },
    },
    examples: [
      ['synth asyncapi.yaml', 'Writes the Terraform for one document, which needs no configuration.'],
      [
        'synth --env prod --hcl',
        'Writes the environment prod as HCL, from the documents that the configuration lists.',
      ],
    ],
  },
  check: {
    summary: 'Report every problem in the documents and the configuration, and write nothing',
    options: {
      ...common,
      format: format('text', 'json', 'github', 'sarif'),
      spec: { description: 'Also validate against the AsyncAPI specification, with the official parser.' },
    },
    examples: [
      ['check services/', 'Checks every document in a folder.'],
      ['check --strict --format json', 'Fails on warnings too, and prints a result that a program can read.'],
      ['check --format github', 'Shows each problem on its line of a pull request, in a GitHub Actions run.'],
    ],
  },
  diff: {
    summary: 'Tell what a change to the documents does to messages, without Terraform',
    options: {
      base: {
        value: 'REF_OR_DIR',
        required: true,
        description: 'Compare with this version, which is the deployed one. It is a git ref, a folder or a document.',
      },
      ...gate,
      ...common,
    },
    examples: [
      ['diff --base origin/main', 'Compares your working tree with a branch.'],
      [
        'diff --base origin/main --format markdown --fail-on data-loss,delivery',
        'Prints a comment for a pull request, and fails if messages would be lost or would stop arriving.',
      ],
      ['diff --base HEAD --fail-on data-loss --waive old-orders', 'Passes although the queue old-orders is deleted.'],
      [
        'diff --base origin/main --fail-on data-loss --waive empty-base',
        'Passes on the first commit of a project, which has nothing to be compared with.',
      ],
    ],
  },
  review: {
    summary: 'Tell what a Terraform plan does to messages',
    operands: ['PLAN.json'],
    options: { ...gate, ...common },
    examples: [
      ['review plan.json', 'Reviews what "terraform show -json" printed. The name - reads standard input.'],
      [
        'review plan.json --env prod --fail-on data-loss',
        'Shows the line in the documents behind each change, and fails if messages would be lost.',
      ],
    ],
  },
  graph: {
    summary: 'Draw applications, topics, queues, filters and dead-letter routes',
    options: {
      focus: { value: 'APPLICATION', description: 'Draw only what this application sends, receives and owns.' },
      format: format('mermaid', 'svg', 'json'),
      ...inOneEnvironment,
    },
    examples: [
      ['graph --format svg > flow.svg', 'Draws the whole system as a picture.'],
      ['graph --focus billing', 'Draws one application as a Mermaid diagram.'],
    ],
  },
  trace: {
    summary: 'Tell where one message ends up, and what stops it elsewhere',
    operands: ['CHANNEL'],
    options: {
      attribute: {
        value: 'NAME=VALUE',
        repeats: true,
        description: 'Give the message an attribute or a header. Write NAME:=JSON for a number or a list.',
      },
      body: { value: 'JSON', description: 'Give the message this body. Write @FILE to read it from a file.' },
      'routing-key': {
        value: 'KEY',
        description: "Send with this routing key or topic. The default is the channel's own.",
      },
      format: format('text', 'json'),
      ...inOneEnvironment,
    },
    examples: [
      ['trace order-placed --attribute fulfilment=download', 'Follows a message through filters on its attributes.'],
      ['trace orders --body @order.json', 'Follows a message through filters on its body.'],
      ['trace events --routing-key order.eu.placed', 'Follows a message through the bindings of an exchange.'],
    ],
  },
  init: {
    summary: 'Add a configuration, and a pipeline if you ask, to a repository that has documents',
    options: {
      ci: {
        value: 'github|gitlab',
        choices: ['github', 'gitlab'],
        description: 'Also add a pipeline that checks each pull request and comments on it.',
      },
      cdk: {
        value: 'cdktf|cdktn',
        choices: ['cdktf', 'cdktn'],
        description:
          'Tell how to go on with this tool. Both read the same files. The default is the one that package.json lists.',
      },
      format: format('text', 'json'),
    },
    examples: [
      ['init', 'Writes cdktf.json, and an asyncapi-tf.yaml that lists the documents in this folder and below.'],
      ['init --ci github', 'Also writes a GitHub Actions workflow.'],
      [
        "init 'services/*/asyncapi.yaml'",
        'Lists this glob, so that a new service is found without a change to the configuration.',
      ],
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
      vhost: {
        value: 'NAME',
        description: 'Import only this virtual host, which is also that of a file that names none.',
      },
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
      ['import definitions.json --out infra', 'Imports a RabbitMQ definitions file.'],
      [
        "import https://rabbitmq.example.com:15671 --only 'orders.*' --out infra",
        'Imports a part of a running broker.',
      ],
      [
        'import definitions.json --documents services --out infra',
        'Writes overlays for documents that you already have.',
      ],
    ],
  },
};
