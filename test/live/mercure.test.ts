import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { parse } from 'yaml';
import { Diagnostics } from '../../src/diagnostics/diagnostics';
import { readPlan } from '../../src/review/plan/read';
import { reviewPlan } from '../../src/review/plan/review';
import { toHcl } from '../../stacks/hcl';
import { judged } from '../review/support';
import { document, project, synthesize } from '../support';
import { describeWithProviders, Terraform } from './support';
import { LOOPBACK } from './support/loopback';

const books = 'https://example.com/books/{id}';
const library = document('Library', { [books]: { send: { mercure: {} } } });
const keys = {
  TF_VAR_mercure_publisher_jwt_key: '{a,b}\\n=c$0',
  TF_VAR_mercure_subscriber_jwt_key: '-----BEGIN PUBLIC KEY-----\nAAAA+/==\n-----END PUBLIC KEY-----',
};

// No cluster is needed to plan or to render. The chart is a stand-in, which shows the values that it is given.
describeWithProviders(['hashicorp/helm'], 'the Mercure hub with the real Helm provider', () => {
  const chart = { apiVersion: 'v2', name: 'mercure', version: '0.24.2' };
  const charts = project({
    'mercure/Chart.yaml': chart,
    'mercure/templates/values.yaml':
      'apiVersion: v1\nkind: ConfigMap\nmetadata: { name: values }\ndata: {{ toJson .Values }}\n',
  });
  const server = createServer(({ url }, response) => {
    const index = { apiVersion: 'v1', entries: { mercure: [{ ...chart, urls: ['mercure.tgz'] }] } };
    if (url === '/index.yaml') response.end(JSON.stringify(index));
    else if (url === '/mercure.tgz') response.end(readFileSync(join(charts, 'mercure.tgz')));
    else response.writeHead(404).end();
  });
  let synthesized: ReturnType<typeof synthesize>;

  async function terraformWith(files: Record<string, string | object>, env = keys) {
    const terraform = new Terraform(project(files), env);
    await terraform.init();
    return terraform;
  }

  beforeAll(async () => {
    execFileSync('tar', ['-czf', 'mercure.tgz', 'mercure'], { cwd: charts });
    await once(server.listen(0, LOOPBACK), 'listening');
    const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
    const kubeconfig = {
      apiVersion: 'v1',
      kind: 'Config',
      clusters: [{ name: 'test', cluster: { server: url } }],
      contexts: [{ name: 'test', context: { cluster: 'test' } }],
    };
    const mercure = {
      repository: url,
      kubeconfig: join(project({ config: kubeconfig }), 'config'),
      kubeContext: 'test',
      corsOrigins: ['https://example.com'],
      directives: ['heartbeat 20s'],
      values: { persistence: { storageClass: 'fast' } },
    };
    synthesized = synthesize(library, { settings: { mercure } });
    // Each run keeps its state in its own folder.
    delete synthesized.stack.terraform.backend;
  });
  afterAll(() => void server.close());

  test('the stack validates and plans, without showing a key', async () => {
    const terraform = await terraformWith({ 'cdk.tf.json': synthesized.stack });
    expect(await terraform.validate()).toContain('The configuration is valid');
    const { changes, json } = await terraform.plan();
    expect(changes).toEqual([{ address: 'helm_release.mercure', actions: ['create'] }]);
    const plan = readPlan(join(project({ 'plan.json': json }), 'plan.json'), new Diagnostics().report);
    expect(judged(reviewPlan(plan!, [])).risky).toEqual([
      'access create Helm release mercure',
      'access create Mercure claim library',
    ]);
    expect((json as any).planned_values.outputs.library.value.mercure.claim).toEqual({ mercure: { publish: [books] } });
    expect(await terraform.run('plan')).not.toContain('BEGIN PUBLIC KEY');
  });

  test('its HCL validates', async () => {
    const terraform = new Terraform(project({ 'cdk.tf': toHcl(synthesized.compilation.environments[0]!.stacks[0]!) }));
    await terraform.init('-backend=false');
    expect(await terraform.validate()).toContain('The configuration is valid');
  });

  test('an empty key is refused', async () => {
    const terraform = await terraformWith(
      { 'cdk.tf.json': synthesized.stack },
      { ...keys, TF_VAR_mercure_publisher_jwt_key: '' },
    );
    await expect(terraform.plan()).rejects.toThrow('coalesce');
  });

  test('the chart gets its values, and keys exactly as they were given', async () => {
    const { resource, ...rest } = synthesized.stack;
    const data = { helm_template: resource.helm_release };
    const output = { manifest: { value: '${data.helm_template.mercure.manifest}', sensitive: true } };
    const terraform = await terraformWith({ 'cdk.tf.json': { ...rest, data, output } });
    await terraform.apply();
    expect(parse((await terraform.outputs()).manifest as string).data).toEqual({
      publisherJwtKey: keys.TF_VAR_mercure_publisher_jwt_key,
      subscriberJwtKey: keys.TF_VAR_mercure_subscriber_jwt_key,
      publisherJwtAlg: 'HS256',
      subscriberJwtAlg: 'HS256',
      extraDirectives: 'cors_origins https://example.com\nheartbeat 20s',
      persistence: { enabled: true, size: '1Gi', storageClass: 'fast' },
      updateStrategy: { type: 'Recreate' },
    });
  });
});
