import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { fails } from '../../src/diagnostics/diagnostics';
import { synthesize } from '../../stacks/synthesize';
import { check, project, sampleProjects, writeFiles } from '../support';
import { describeWithProviders, Terraform } from './support';

jest.setTimeout(900_000);

/** Each module starts a provider of its own, of some 200 MB. */
const STACKS_PER_COMMAND = 20;

/** A function's ARN without `aws.region` asks for provider 6, unless the configuration stays on 5 as the mirror does. */
function onProvider5(example: string): string {
  const path = join(example, 'asyncapi-tf.yaml');
  if (!existsSync(path)) return example;
  const settings = parse(readFileSync(path, 'utf8'));
  const copy = project();
  cpSync(example, copy, { recursive: true });
  return writeFiles(copy, {
    'asyncapi-tf.yaml': { ...settings, aws: { ...settings.aws, providerVersion: '~> 5.100' } },
  });
}

/** Every stack of the examples, and of other documents those that use the AWS provider. */
const stacks = sampleProjects().flatMap(({ name, folder, documents }) => {
  const { compilation } = documents ? check(folder, { documents }) : check(onProvider5(folder));
  if (documents && fails(compilation.diagnostics)) return [];
  return compilation.environments
    .flatMap((environment) => environment.stacks)
    .filter(({ providers }) => !documents || providers.some(({ provider }) => provider.name === 'aws'))
    .map((plan) => ({ module: `${name}-${plan.name}`.replace(/\W/g, '-'), stack: plan.name, compilation }));
});

const batches = Array.from({ length: Math.ceil(stacks.length / STACKS_PER_COMMAND) }, (_, index) =>
  stacks.slice(index * STACKS_PER_COMMAND, (index + 1) * STACKS_PER_COMMAND),
);

/** Stacks as the child modules of one configuration, for which Terraform reads each provider's schema once. */
function asModules(batch: typeof stacks): string {
  const files: Record<string, object> = {};
  const modules: Record<string, object> = {};
  for (const [index, { module, stack, compilation }] of batch.entries()) {
    const configuration = JSON.parse(synthesize(compilation).get(`stacks/${stack}/cdk.tf.json`)!);
    delete configuration.terraform.backend;
    const name = `m${index}-${module}`;
    files[`${name}/main.tf.json`] = configuration;
    // While validating, Terraform takes every variable of the root to be unknown.
    const unknowns = Object.keys(configuration.variable ?? {}).map((variable) => [variable, '${var.unknown}']);
    modules[name] = { source: `./${name}`, ...Object.fromEntries(unknowns) };
  }
  return project({ ...files, 'main.tf.json': { variable: { unknown: {} }, module: modules } });
}

const providers = [
  'hashicorp/aws',
  'hashicorp/google',
  'hashicorp/helm',
  'hashicorp/local',
  'cyrilgdn/rabbitmq',
  'Mongey/kafka',
  'cultureamp/schemaregistry',
  'solaceproducts/solacebroker',
];

describeWithProviders(providers, 'terraform validate', () => {
  test.each(batches.map((batch) => ({ batch, size: batch.length, first: batch[0]!.module })))(
    'passes $size stacks, from $first on',
    async ({ batch }) => {
      const terraform = new Terraform(asModules(batch), { GOGC: '400' });
      await terraform.init();
      const { valid, diagnostics } = JSON.parse(await terraform.run('validate', '-json'));
      // An empty provider block gets this warning only in a child module.
      const warnings = diagnostics.filter(({ summary }: any) => summary !== 'Redundant empty provider block');
      expect({ valid, warnings }).toEqual({ valid: true, warnings: [] });
    },
  );
});
