import { check, document, synthesize } from '../support';
import { channel, namesOf, on, policiesOf, queue } from './support';

const owned = { 'x-infra': { owned: true }, receive: true } as const;

const beside = (ours: Record<string, any>, theirs: Record<string, any>, settings: object = {}) =>
  synthesize(
    { 'ours.yaml': document('Bakery', ours), 'partner.yaml': document('Courier', theirs) },
    {
      settings: { documents: ['ours.yaml'], references: ['partner.yaml'], ...settings },
      warnings: ['ignored-setting'],
    },
  );

describe('a reference', () => {
  test('does not redirect our dead letters', () => {
    const deadLetter = { exchange: 'courier-dlx', queue: 'courier-copies' };
    const { resource } = beside({ loaves: queue({}, {}, owned) }, { loaves: queue({ deadLetter }) });
    expect(Object.keys(resource).sort()).toEqual(['rabbitmq_queue', 'terraform_data']);
    expect(namesOf(resource, 'queue')).toEqual(['loaves']);
  });

  test('does not take our dead letters away by calling the queue a stream', () => {
    const defaults = { amqpQueue: { deadLetter: true } };
    const theirs = { loaves: queue({ type: 'stream' }) };
    const { resource, diagnostics } = beside({ loaves: queue({}, {}, owned) }, theirs, { defaults });
    expect(namesOf(resource, 'queue')).toEqual(['loaves', 'loaves.dlq']);
    expect(diagnostics.map(({ hint }) => hint)).toContain('If it is wanted, set it here too, to "stream".');
  });

  test('does not limit our queue by keeping its dead letters there', () => {
    const deadLetter = { queue: { name: 'loaves', messageTtl: 1 } };
    const { resource } = beside({ loaves: queue({}, {}, owned) }, { parcels: queue({ deadLetter }) });
    expect(policiesOf(resource)).toEqual({});
  });

  test('does not lift the defaults of our queue by keeping its dead letters there', () => {
    const theirs = { parcels: queue({ deadLetter: { queue: 'loaves' } }) };
    const { resource } = beside({ loaves: queue({}, {}, owned) }, theirs, {
      defaults: { amqpQueue: { messageTtl: 9 } },
    });
    expect(policiesOf(resource)['^loaves$']).toMatchObject({ 'message-ttl': '9' });
  });

  test('does not make our exchange a fanout exchange by sending its dead letters there', () => {
    const ours = { dead: on('parcels.dlx', undefined, { 'x-infra': { owned: true }, send: true }) };
    const { resource } = beside(ours, { parcels: queue({ deadLetter: true }) });
    expect(Object.values(resource.rabbitmq_exchange)).toMatchObject([{ settings: { type: 'topic' } }]);
  });

  test('that has our user creates its permissions, and a note says so', () => {
    const { diagnostics } = check(
      { 'ours.yaml': document('Bakery', { a: queue() }), 'partner.yaml': document('Abbey', { b: queue() }) },
      {
        settings: {
          documents: ['ours.yaml'],
          references: ['partner.yaml'],
          applications: { bakery: { rabbitmqUser: 'town' }, abbey: { rabbitmqUser: 'town' } },
        },
      },
    );
    expect(diagnostics).toMatchObject([{ severity: 'note', code: 'not-owned', file: 'ours.yaml' }]);
  });
});

test('an override for all queues gives no dead-letter queue one of its own', () => {
  const settings = { overrides: { amqpQueue: { '*': { deadLetter: true } } } };
  const { resource } = synthesize(document('App', { q: channel({ queue: { name: 'q' } }) }), { settings });
  expect(namesOf(resource, 'queue')).toEqual(['q', 'q.dlq']);
});
