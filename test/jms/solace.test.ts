import { all, grantsOf, queuesOf, subscriptionsOf, types, viaQueue } from '../solace/support';
import { check, synthesize } from '../support/without-assumptions';
import { destined, onJms } from './support';

const jndiOf = (resource: any) =>
  all(resource, 'jndi')
    .map((name) => `${name.queue_name} ${name.physical_name}`)
    .sort();

test('a destination is a queue with a JNDI name, to which its sender may publish', () => {
  const files = {
    'a.yaml': onJms('solace', 'Api', {
      jobs: { ...destined('jobs.in', { destinationType: 'fifo-queue' }), send: true },
    }),
    'b.yaml': onJms('solace', 'Worker', { jobs: { receive: true } }),
  };
  const { resource, stack, codes } = synthesize(files, { settings: { namePrefix: 'dev-', adopt: ['jobs.in'] } });
  expect(all(resource, 'queue')).toMatchObject([
    { queue_name: 'dev-jobs.in', access_type: 'exclusive', owner: 'dev-worker' },
  ]);
  expect([jndiOf(resource), grantsOf(resource), subscriptionsOf(resource), codes]).toEqual([
    ['dev-jobs.in dev-jobs.in'],
    ['dev-api publish #P2P/QUE/dev-jobs.in'],
    [],
    ['note not-adopted'],
  ]);
  expect(stack.output.worker.value.jndi).toEqual({ 'jobs.in': { name: 'dev-jobs.in' } });
  expect(stack.import.map(({ to, id }: any) => [to.split('.')[0], id])).toEqual([
    [types.jndi, 'shop/dev-jobs.in'],
    [types.queue, 'shop/dev-jobs.in'],
  ]);
});

test.each([
  [{ name: 'Q.JOBS', maxTtl: 5 }, 'Q.JOBS'],
  [{ maxTtl: 5 }, 'jms/jobs'],
])('with the solace queue %j there is one queue', (queue, name) => {
  const { resource } = synthesize(
    onJms('solace', 'App', { jobs: { ...destined('jms/jobs'), receive: viaQueue(queue) } }),
  );
  expect(all(resource, 'queue')).toMatchObject([{ queue_name: name, max_ttl: 5 }]);
  expect([jndiOf(resource), subscriptionsOf(resource)]).toEqual([[`jms/jobs ${name}`], [`${name} jobs`]]);
});

test('a fifo-queue cannot be non-exclusive', () => {
  const channel = {
    ...destined('jobs', { destinationType: 'fifo-queue' }),
    receive: viaQueue({ name: 'jobs', accessType: 'nonexclusive' }),
  };
  expect(check(onJms('solace', 'App', { jobs: channel })).codes).toEqual(['error conflicting-settings']);
});

test('enum values pair each JNDI name with its queue', () => {
  const parameters = { region: { enum: ['eu', 'us'] } };
  const named = { ...destined('jms/{region}'), parameters, receive: viaQueue({ name: 'Q.{region}' }) };
  const { resource } = synthesize(
    onJms('solace', 'App', { 'a/{region}': named, 'b {region}': { parameters, send: true } }),
  );
  expect(jndiOf(resource)).toEqual(['b-eu b eu', 'b-us b us', 'jms/eu Q.eu', 'jms/us Q.us']);
});

test('one JNDI name cannot stand for two queues, nor hold a space', () => {
  const files = {
    'a.yaml': onJms('solace', 'A', { jobs: { ...destined('jobs'), send: true } }),
    'b.yaml': onJms('solace', 'B', { jobs: { ...destined('jobs'), receive: viaQueue({ name: 'Q' }) } }),
  };
  expect(check(files).codes).toContain('error conflicting-settings');
  expect(check(onJms('solace', 'A', { jobs: { ...destined('my jobs'), receive: true } })).codes).toEqual([
    'error illegal-name',
  ]);
});

test("someone else's queue gets no JNDI name", () => {
  const { resource } = synthesize(onJms('solace', 'App', { jobs: { receive: true } }));
  expect([jndiOf(resource), queuesOf(resource)]).toEqual([[], {}]);
});

test("services that send to each other's queues make no cycle", () => {
  const files = {
    'a.yaml': onJms('solace', 'A', { ab: { send: true }, ba: { receive: true } }),
    'b.yaml': onJms('solace', 'B', { ab: { receive: true }, ba: { send: true } }),
  };
  const { stacks } = synthesize(files, { settings: { stackPer: 'application' } });
  expect(Object.keys(stacks)).toEqual(['solace-a', 'solace-a--wiring', 'solace-b', 'solace-b--wiring']);
  expect([queuesOf(stacks['solace-a'].resource).ab.owner, jndiOf(stacks['solace-a--wiring'].resource)]).toEqual([
    'b',
    ['ab ab'],
  ]);
});

test('a reference does not lead our JNDI name to another queue', () => {
  const files = {
    'a.yaml': onJms('solace', 'Audit', { jobs: { ...destined('jobs'), receive: viaQueue({ name: 'theirs' }) } }),
    'b.yaml': onJms('solace', 'Shop', { jobs: { ...destined('jobs'), send: true } }),
  };
  const { codes } = check(files, { settings: { documents: ['b.yaml'], references: ['a.yaml'] } });
  expect(codes).toContain('error conflicting-settings');
});
