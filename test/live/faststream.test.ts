import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Deployment } from '../rabbitmq/deployment';
import { check, writeFiles } from '../support';
import { linesIn } from '../support/hints';
import { describeWithProviders, startRabbitMq, type RabbitMq } from './support';
import { cachePath } from './support/cache';

jest.setTimeout(600_000);

async function application(command: string, url: string) {
  const args = [join(__dirname, 'faststream_app.py'), command, url];
  return JSON.parse((await promisify(execFile)(cachePath('faststream/bin/python'), args)).stdout);
}

describeWithProviders(['cyrilgdn/rabbitmq'], 'a FastStream application', () => {
  let broker: RabbitMq;
  beforeAll(async () => {
    broker = await startRabbitMq();
  });
  afterAll(() => broker?.stop());

  test('runs on what its own document deploys, under the permissions that it was given', async () => {
    const url = broker.amqpUrl({ username: 'depot', password: 'dummy' });
    await broker.api('PUT', 'users/depot', { password: 'dummy', tags: '' });
    const deployment = new Deployment(broker);
    const settings = { applications: { depot: { rabbitmqUser: 'depot', rabbitmqDeclares: true } } };

    /** The document lacks only the headers to match, and its one warning gives the lines for them. */
    async function synthesize(version: string) {
      const documents = { 'asyncapi.json': JSON.stringify(await application(version, url)) };
      const { diagnostics } = check(deployment.write(documents, settings).folder);
      const warnings = diagnostics.filter(({ severity }) => severity !== 'note');
      expect(warnings.map(({ code }) => code)).toEqual(['generator-gap']);
      writeFiles(deployment.folder, {
        'overlay.yaml': linesIn(warnings[0]!.hint.replace('NAME: VALUE', 'format: pdf')),
      });
      return deployment
        .write(documents, { ...settings, overlays: { 'asyncapi.json': 'overlay.yaml' } })
        .synth('--strict');
    }

    await (await synthesize('3.0.0')).apply();
    // The application would declare and bind what is missing, so this shows that nothing is.
    const bindings = async () =>
      (await broker.api<any[]>('GET', 'bindings'))
        .filter(({ source }) => source !== '')
        .map(({ source, destination, routing_key }) => `${source} > ${destination}: ${routing_key}`)
        .sort();
    expect(await bindings()).toEqual([
      'caches > cache: ',
      'orders > billing: placed',
      'reports > printer: ',
      'yard > labels: crate.*.packed',
    ]);
    expect(await application('run', url)).toEqual({
      bill: ['order'],
      label: ['crate'],
      refresh: ['stale'],
      print_report: ['pdf'],
      work: ['job'],
    });

    // Neither the application's own declarations nor its 2.6 document change anything.
    expect((await (await synthesize('2.6.0')).plan()).changes).toEqual([]);
  });
});
