import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { receiving } from '../google/support';
import { pubsubSystem } from '../import/google-systems';
import { cli, project, writeFiles } from '../support';
import { describeWithProviders, runIsolated, startPubSub, Terraform, type PubSubEmulator } from './support';

describeWithProviders(['hashicorp/google'], 'importing a Pub/Sub project', () => {
  const { topics, subscriptions } = pubsubSystem('live-test', 16, 24);
  const pulled = subscriptions.filter((each) => !('pushConfig' in each) && !each.topic.endsWith('graveyard'));
  const schema = 'projects/live-test/schemas/reading';
  const typed = { name: 'projects/live-test/topics/readings', schemaSettings: { schema, encoding: 'JSON' } };
  let emulator: PubSubEmulator;
  let terraform: Terraform;
  let folder: string;
  let original: unknown;

  async function call(method: string, path: string, body?: object): Promise<any> {
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(emulator.url + path, { method, headers, body: body && JSON.stringify(body) });
    if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
    return response.json();
  }

  async function waitingIn(subscription: string): Promise<string[]> {
    const { receivedMessages } = await call('POST', `${subscription}:pull`, {
      maxMessages: 5,
      returnImmediately: true,
    });
    return receivedMessages.map(({ message }: any) => atob(message.data));
  }

  const system = async () => ({
    topics: (await call('GET', 'projects/live-test/topics')).topics,
    subscriptions: (await call('GET', 'projects/live-test/subscriptions')).subscriptions,
  });

  /** Its look-up of a metadata server uses no proxy and has no switch, so that goes to the emulator too. */
  async function gcloudList(kind: string) {
    const env = {
      CLOUDSDK_API_ENDPOINT_OVERRIDES_PUBSUB: `http://${emulator.emulatorHost}/`,
      CLOUDSDK_AUTH_DISABLE_CREDENTIALS: 'true',
      CLOUDSDK_COMPONENT_MANAGER_DISABLE_UPDATE_CHECK: 'true',
      CLOUDSDK_CORE_CHECK_GCE_METADATA: 'false',
      CLOUDSDK_CORE_DISABLE_USAGE_REPORTING: 'true',
      GCE_METADATA_ROOT: emulator.emulatorHost,
      GCE_METADATA_IP: emulator.emulatorHost,
    };
    const result = await runIsolated(
      'gcloud',
      ['pubsub', kind, 'list', '--project=live-test', '--format=json'],
      project(),
      env,
    );
    expect(result).toMatchObject({ exitCode: 0 });
    return result.stdout;
  }

  async function synthesized(from: string, change: object = {}) {
    const config = parse(readFileSync(join(from, 'asyncapi-tf.yaml'), 'utf8'));
    writeFiles(from, {
      'asyncapi-tf.yaml': { ...config, google: { ...config.google, emulator: emulator.emulatorHost }, ...change },
    });
    expect(cli(['synth'], from)).toMatchObject({ status: 0 });
    const directory = join(from, 'cdktf.out/stacks/google');
    const text = readFileSync(join(directory, 'cdk.tf.json'), 'utf8');
    expect(text).not.toContain('hunter2');
    const secrets = Object.keys(JSON.parse(text).variable).map((name) => [`TF_VAR_${name}`, 'hunter2']);
    const stack = new Terraform(directory, Object.fromEntries(secrets));
    await stack.init();
    return stack;
  }

  async function expectOnlyImports(stack: Terraform) {
    const { changes, json } = await stack.plan();
    // Terraform shows it as an update when it marks a push endpoint as sensitive, and sends nothing to the provider.
    const secret = subscriptions.filter((each) => JSON.stringify(each).includes('hunter2'));
    expect(changes.map(({ actions }) => actions)).toEqual(secret.map(() => ['update']));
    for (const { change } of json.resource_changes!) expect(change.after).toEqual(change.before);
    const imported = json.resource_changes!.filter(({ change }) => change.importing);
    expect(imported).toHaveLength(topics.length + 1 + subscriptions.length);
  }

  beforeAll(async () => {
    emulator = await startPubSub();
    const definition = JSON.stringify({ type: 'record', name: 'Reading', fields: [] });
    await call('POST', 'projects/live-test/schemas?schemaId=reading', { type: 'AVRO', definition });
    const partner = { name: 'projects/partner/topics/prices' };
    for (const { name, ...body } of [partner, typed, ...topics, ...subscriptions]) await call('PUT', name, body);
    for (const { name } of [partner, ...topics.slice(0, 3)])
      await call('POST', `${name}:publish`, { messages: [{ data: btoa(name) }] });
    original = await system();
  });
  afterAll(() => emulator?.stop());

  test('what gcloud lists is adopted with no change, and keeps its messages', async () => {
    const work = project({
      'subscriptions.json': await gcloudList('subscriptions'),
      'topics.json': await gcloudList('topics'),
    });
    const args = ['import', 'subscriptions.json', 'topics.json', '--split-by-tag', 'team', '--out', 'imported'];
    expect(cli(args, work)).toMatchObject({ status: 0 });
    folder = join(work, 'imported');
    terraform = await synthesized(folder);
    await expectOnlyImports(terraform);
    await terraform.apply();
    expect(await system()).toEqual(original);
    expect(pulled.length).toBeGreaterThan(8);
    for (const { name, topic } of pulled) expect(await waitingIn(name)).toEqual([topic]);
    expect((await terraform.plan()).changes).toEqual([]);
  });

  test('the plan stays empty without "adopt"', async () => {
    terraform = await synthesized(folder, { adopt: false });
    expect((await terraform.plan()).changes).toEqual([]);
  });

  test('the same documents give an empty project the same system', async () => {
    for (const { name } of [...subscriptions, ...topics, typed]) await call('DELETE', name);
    await terraform.apply('-parallelism=30');
    // The provider labels what it creates, and the order of regions means nothing.
    const inEffect = (all: unknown) =>
      JSON.parse(JSON.stringify(all), (key, value) => {
        if (key === 'labels' && Object.keys(value).every((label) => label.startsWith('goog-'))) return undefined;
        if (key === 'goog-terraform-provisioned') return undefined;
        return key === 'allowedPersistenceRegions' ? value.sort() : value;
      });
    expect(inEffect(await system())).toEqual(inEffect(original));
    expect((await terraform.plan()).changes).toEqual([]);
  });

  test('the Terraform state of that is adopted with no change too', async () => {
    // A state marks an endpoint that came from a sensitive variable, which that of a plain configuration does not.
    const state = JSON.parse(await terraform.run('show', '-json'), (key, value) =>
      key === 'sensitive_values' ? {} : value,
    );
    const work = project({ 'state.json': state });
    const { status, stdout } = cli(['import', 'state.json', '--out', 'imported'], work);
    expect({ status, stdout }).toEqual({
      status: 0,
      stdout: expect.stringContaining('from = google_pubsub_topic.orders\n'),
    });
    await expectOnlyImports(await synthesized(join(work, 'imported')));
  });

  test('a subscription is renamed and given another filter in two steps, and no message is missing', async () => {
    const path = (name: string) => `projects/renaming/${name}`;
    const work = project();
    const stack = new Terraform(join(work, 'cdktf.out/stacks/google'));
    async function deploy(infra: object) {
      const settings = { documents: ['shop.yaml'], google: { project: 'renaming', emulator: emulator.emulatorHost } };
      writeFiles(work, { 'shop.yaml': receiving(infra), 'asyncapi-tf.yaml': settings });
      expect(cli(['synth'], work)).toMatchObject({ status: 0 });
      await stack.init();
      return (await stack.apply()).match(/(?<=# )\S+ (will|must) be .*/g);
    }
    const publish = (data: string) => call('POST', path('topics/orders:publish'), { messages: [{ data: btoa(data) }] });

    await deploy({ name: 'old', ackDeadline: 20 });
    await publish('before');
    const successor = { name: 'new', ordered: true, filter: 'NOT attributes:test' };
    expect(await deploy({ ...successor, formerly: 'old' })).toEqual(['google_pubsub_subscription.new will be created']);
    await publish('during');
    expect((await waitingIn(path('subscriptions/old'))).sort()).toEqual(['before', 'during']);
    expect(await deploy(successor)).toEqual(['google_pubsub_subscription.old will be destroyed']);
    expect(await waitingIn(path('subscriptions/new'))).toEqual(['during']);
  });
});
