import { createServer } from 'node:http';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { synthesize as filesOf } from '../../stacks/synthesize';
import { producer } from '../aws/support';
import { examples, project, synthesize, writeFiles } from '../support';
import { runIsolated, Terraform } from './support';

/** Each stack's backend in its place in an output folder, with a resource that needs no provider. */
async function applyWith(settings: object, folder = project()) {
  const { stacks } = synthesize(producer(), { settings: { environments: { dev: {}, prod: {} }, ...settings } });
  const plans = [];
  for (const [
    name,
    {
      terraform: { backend },
    },
  ] of Object.entries<any>(stacks)) {
    const stack = join(folder, 'cdktf.out/stacks', name);
    writeFiles(stack, {
      'cdk.tf.json': { terraform: { backend }, resource: { terraform_data: { mark: { input: name } } } },
    });
    const terraform = new Terraform(stack);
    await terraform.init();
    plans.push((await terraform.plan()).changes.length);
    await terraform.apply();
  }
  return { folder, plans };
}

test.each([
  [{}, 'terraform.prod-aws.tfstate'],
  [{ backend: { local: { folder: 'state' } } }, 'state/terraform.prod-aws.tfstate'],
])('local state with %j outlives the output folder', async (settings, path) => {
  const { folder, plans } = await applyWith(settings);
  rmSync(join(folder, 'cdktf.out'), { recursive: true });
  expect([plans, existsSync(join(folder, path)), (await applyWith(settings, folder)).plans]).toEqual([
    [1, 1],
    true,
    [0, 0],
  ]);
});

test('an HTTP backend gets one state for each stack', async () => {
  const states = new Map<string, string>();
  const server = createServer(async (request, response) => {
    const path = request.url!.split('?')[0]!;
    if (request.method === 'POST') states.set(path, await text(request));
    response.writeHead(states.has(path) ? 200 : 404).end(states.get(path));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const settings = {
      backend: { http: { address: `http://127.0.0.1:${(server.address() as AddressInfo).port}/state/{stack}` } },
    };
    expect([(await applyWith(settings)).plans, (await applyWith(settings)).plans]).toEqual([
      [1, 1],
      [0, 0],
    ]);
    expect([...states.keys()]).toEqual(['/state/dev-aws', '/state/prod-aws']);
  } finally {
    server.close();
  }
});

test('the HCL of every example is as terraform fmt would write it', async () => {
  const folder = project();
  for (const { name, folder: example } of examples)
    writeFiles(join(folder, name), Object.fromEntries(filesOf(synthesize(example).compilation, { hcl: true })));
  expect(await runIsolated('terraform', ['fmt', '-check', '-diff', '-recursive'], folder)).toMatchObject({
    exitCode: 0,
    stdout: '',
  });
});
