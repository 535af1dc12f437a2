import { join } from 'node:path';
import { fails } from '../../src/diagnostics/diagnostics';
import { resourceRisks } from '../../src/platforms';
import { synthesize as filesOf } from '../../stacks/synthesize';
import { destined, onJms } from '../jms/support';
import { onSolace, types, viaQueue } from '../solace/support';
import { check, project, sampleProjects, synthesize, writeFiles } from '../support';
import { startSempStore } from './solace-semp';
import { describeWithProviders, Terraform } from './support';

let store: Awaited<ReturnType<typeof startSempStore>>;

/** Whatever address a stack has for the broker, an override points it at the store. */
async function terraformFor(files: Map<string, string>, stack: string, root = project()) {
  const folder = join(writeFiles(join(root, 'out'), Object.fromEntries(files)), 'stacks', stack);
  writeFiles(folder, {
    'local_override.tf.json': {
      provider: { solacebroker: { url: store.url, request_min_interval: '0s', retries: 0 } },
      terraform: { backend: { local: { path: `../../../${stack}.tfstate` } } },
    },
  });
  const configuration = [...files].find(([path]) => path.startsWith(`stacks/${stack}/cdk.tf`))![1];
  const variables = Array.from(configuration.matchAll(/var\.(\w+)/g), ([, name]) => [`TF_VAR_${name}`, 'dummy']);
  const terraform = new Terraform(folder, {
    SOLACEBROKER_USERNAME: 'admin',
    SOLACEBROKER_PASSWORD: 'dummy',
    ...Object.fromEntries(variables),
  });
  await terraform.init();
  return terraform;
}

const everything = {
  accessType: 'nonexclusive',
  maxMsgSpoolSize: '6000000',
  maxTtl: '4294967295',
  'x-infra': { maxMsgSize: 30_000_000, partitionCount: 1000, maxRedeliveryCount: 255, respectMsgPriority: true },
};
const documents = (queue: object = everything) => ({
  'orders.yaml': onSolace('Orders', {
    'orders/{id}/placed': { send: { solace: { dmqEligible: true } } },
    'invoices/é, %${x': { receive: viaQueue({ name: 'q/orders, 100% "ours"' }) },
    'prices/>': { receive: true },
  }),
  'billing.yaml': onSolace('Billing', {
    'orders/{id}/placed': {
      receive: viaQueue({ name: 'billing', topicSubscriptions: ['orders/>', '!orders/test/*'], ...queue }),
    },
    'invoices/é, %${x': { send: true },
  }),
  'printer.yaml': onJms('solace', 'Printer', { jobs: { ...destined('/jms/jobs'), receive: true, send: true } }),
});

describeWithProviders(['solaceproducts/solacebroker'], 'Solace, with the real provider and no broker', () => {
  beforeAll(async () => {
    store = await startSempStore();
  });
  afterAll(() => store?.stop());
  beforeEach(() => store.objects.clear());

  const samples = sampleProjects().flatMap(({ name, folder, documents: paths }) => {
    const { compilation } = check(folder, paths && { documents: paths });
    const plans = fails(compilation.diagnostics) ? [] : compilation.environments.flatMap(({ stacks }) => stacks);
    return plans
      .filter(({ platform, resources }) => platform === 'solace' && resources.length > 0)
      .map((plan) => ({ name, plan, compilation }));
  });

  test.each(samples)('$name: $plan.name is valid, and plans to create each resource', async ({ plan, compilation }) => {
    const terraform = await terraformFor(filesOf(compilation), plan.name);
    await terraform.validate();
    const { changes } = await terraform.plan();
    expect(changes.map(({ address, actions }) => `${actions} ${address}`).sort()).toEqual(
      plan.resources.map(({ resource }) => `create ${resource.address}`).sort(),
    );
  });

  test('HCL is valid too', async () => {
    const terraform = await terraformFor(filesOf(synthesize(documents()).compilation, { hcl: true }), 'solace');
    expect(await terraform.validate()).toContain('The configuration is valid');
  });

  test('it applies in order, plans nothing then, updates in place, and is adopted without replacement', async () => {
    const root = project();
    const { files, resource } = synthesize(documents());
    expect(Object.keys(resource).sort()).toEqual(Object.values(types).sort());
    const terraform = await terraformFor(files, 'solace', root);
    await terraform.apply();
    expect(store.objects.get('shop | queues | billing')).toMatchObject({
      ingressEnabled: true,
      egressEnabled: true,
      owner: 'billing',
      deadMsgQueue: 'billing-dmq',
    });
    expect([...store.objects.keys()]).toContain(
      'shop | queues | q/orders, 100% "ours" | subscriptions | invoices/é, %${x',
    );
    expect((await terraform.plan()).changes).toEqual([]);

    const tuned = {
      maxBindCount: 7,
      deliveryDelay: 3,
      permission: 'consume',
      eventBindCountThreshold: { clearPercent: 5, setPercent: 9 },
    };
    const before = structuredClone(Object.assign(store.objects.get('shop | queues | billing'), tuned));
    const adopting = await terraformFor(synthesize(documents(), { settings: { adopt: true } }).files, 'solace');
    const profile = store.objects.get('shop | aclProfiles | orders');
    profile.publishTopicDefaultAction = 'allow';
    await expect(adopting.plan()).rejects.toThrow('The adopted ACL profile allows');
    profile.publishTopicDefaultAction = 'disallow';
    const adoption = await adopting.plan();
    expect(adoption.json.resource_changes!.filter(({ change }: any) => change.importing)).toHaveLength(
      store.objects.size,
    );
    expect(adoption.changes.filter(({ actions }) => String(actions) !== 'update')).toEqual([]);
    await adopting.apply();
    expect((await adopting.plan()).changes).toEqual([]);
    expect(store.objects.get('shop | queues | billing')).toEqual(before);

    const changed = await terraformFor(synthesize(documents({ maxTtl: 5 })).files, 'solace', root);
    expect((await changed.plan()).changes).toEqual([{ address: `${types.queue}.shop__billing`, actions: ['update'] }]);
    await changed.destroy();
    expect(store.objects.size).toBe(0);
  });

  test('a prefix replaces exactly what the risks say', async () => {
    const root = project();
    await (await terraformFor(synthesize(documents()).files, 'solace', root)).apply();
    const { json } = await (
      await terraformFor(synthesize(documents(), { settings: { namePrefix: 'dev-' } }).files, 'solace', root)
    ).plan();
    const replaced = json.resource_changes!.filter(({ change }) => change.actions.length === 2);
    expect(replaced.length).toBeGreaterThan(15);
    for (const { type, change } of replaced as any[]) {
      const { replacedBy } = resourceRisks.get(type)!;
      if (replacedBy !== 'any') expect(replacedBy).toEqual(expect.arrayContaining(change.replace_paths.flat()));
    }
  });

  test('stacks for each application apply one after the other', async () => {
    const { files, compilation } = synthesize(documents(), { settings: { stackPer: 'application' } });
    const { stacks } = compilation.environments[0]!;
    for (const { name } of stacks) await (await terraformFor(files, name)).apply();
    expect(store.objects.size).toBe(stacks.flatMap(({ resources }) => resources).length);
  });
});
