import { join } from 'node:path';
import { fails } from '../../src/diagnostics/diagnostics';
import { synthesize } from '../../stacks/synthesize';
import { check, project, sampleProjects } from '../support';
import { describeWithProviders, Terraform } from './support';

const stacks = sampleProjects().flatMap(({ name, folder, documents }) => {
  // The variables are for addresses that hold a parameter without an enum.
  const variables = documents && { version: 'v1', tenantId: 'acme', streetlightId: 'one', requestId: 'one' };
  const { compilation } = check(folder, { ...(documents && { documents }), variables });
  const plans = compilation.environments.flatMap((environment) => environment.stacks);
  const own = fails(compilation.diagnostics) ? [] : plans.filter(({ platform }) => platform === 'kafka');
  return own.map((plan) => ({ name, stack: plan.name, compilation }));
});

describeWithProviders(['Mongey/kafka', 'cultureamp/schemaregistry'], 'the Kafka stacks of the samples', () => {
  test.each(stacks)('$stack of $name is valid', async ({ stack, compilation }) => {
    const folder = project(Object.fromEntries(synthesize(compilation)));
    const terraform = new Terraform(join(folder, 'stacks', stack));
    await terraform.init('-backend=false');
    expect(await terraform.validate()).toContain('The configuration is valid.');
  });
});
