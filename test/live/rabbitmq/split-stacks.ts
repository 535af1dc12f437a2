import { Client, Deployment } from '../../rabbitmq/deployment';
import { channel, infra } from '../../rabbitmq/support';
import { document } from '../../support';
import type { RabbitMq } from '../support';

export function testSplitStacks(brokerOf: () => RabbitMq) {
  const documents = (exchangeType: string, queue: object) => ({
    'web.yaml': document('Web', {
      sold: channel({ exchange: { name: 'tickets', type: exchangeType, vhost: 'venue' } }, { send: true }),
    }),
    'tally.yaml': document('Tally', {
      sold: channel(
        { exchange: { name: 'tickets', vhost: 'venue' } },
        { receive: infra({ queue: { name: 'tally', ...queue } }) },
      ),
    }),
  });
  const settings = { stackPer: 'application' };

  test('split stacks bind a replaced queue or exchange again from plans that were all made first, take a rename, and one team cannot destroy the virtual host', async () => {
    const broker = brokerOf();
    const deployment = new Deployment(broker);
    for (const stack of (await deployment.write(documents('topic', {}), settings).synthAll()).values())
      await stack.apply();
    const client = await Client.open(broker.amqpUrl({ vhost: 'venue' }));

    for (const exchangeType of ['topic', 'direct']) {
      const stacks = [
        ...(await deployment.write(documents(exchangeType, { type: 'quorum' }), settings).synthAll()).values(),
      ];
      for (const stack of stacks) await stack.run('plan', '-out=reviewed');
      for (const stack of stacks) await stack.run('apply', 'reviewed');
      await client.publish('tickets', 'sold', exchangeType);
    }
    expect(await client.count('tally')).toBe(2);

    const renamed = documents('direct', { name: 'counts', formerly: 'tally' });
    for (const stack of (await deployment.write(renamed, settings).synthAll()).values()) await stack.apply();
    await client.publish('tickets', 'sold', 'renamed');
    expect(await client.drain('counts')).toEqual(['renamed']);

    // The sender's team does not even know of the other.
    const own = await deployment.write({}, { ...settings, documents: ['web.yaml'] }).synthAll();
    await own.get('rabbitmq-web')!.destroy();
    await expect(own.get('rabbitmq--vhost-venue')!.destroy()).rejects.toThrow('Instance cannot be destroyed');
    expect(await client.drain('tally')).toEqual(['topic', 'direct']);
    await client.close();
    await broker.api('DELETE', 'vhosts/venue');
  });
}
