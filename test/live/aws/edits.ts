import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { throughQueue } from '../../aws/support';
import { cli, document, project } from '../../support';
import type { Live, Scenario } from './scenario';

interface Design {
  topic?: object;
  consumer?: object;
  queue?: object;
  /** Without it, the application has no subscription and no queue. */
  receives?: boolean;
  queueName?: string;
  hasDeadLetters?: boolean;
  hasRole?: boolean;
}

const statement = (principal: string) => ({ statements: [{ effect: 'Allow', principal, action: 'SendMessage' }] });
const filter = (...status: string[]) => ({ consumer: { filterPolicy: { status } } });
const fifo = (contentBasedDeduplication: boolean) => ({
  topic: { ordering: { type: 'FIFO', contentBasedDeduplication } },
});

/** Each edit has an application of its own, so that one plan shows them all. */
const edits: [application: string, before: Design, after: Design, worstRisk: string | null][] = [
  ['nothing', {}, {}, null],
  ['renamed-queue', {}, { queueName: 'other' }, 'data-loss'],
  ['leaving-consumer', {}, { receives: false }, 'data-loss'],
  ['joining-consumer', { receives: false }, {}, 'access'],
  ['shorter-retention', {}, { queue: { messageRetentionPeriod: 3600 } }, 'data-loss'],
  ['longer-retention', {}, { queue: { messageRetentionPeriod: 604_800 } }, 'safe'],
  ['visibility', {}, { queue: { visibilityTimeout: 120 } }, 'safe'],
  ['long-polling-dropped', { queue: { receiveMessageWaitTime: 20 } }, {}, 'safe'],
  ['smaller-messages', {}, { queue: { 'x-infra': { maxMessageSize: 1024 } } }, 'delivery'],
  ['tags', {}, { topic: { tags: { team: 'checkout' } } }, 'safe'],
  ['narrower-filter', filter('placed', 'paid'), filter('paid'), 'delivery'],
  ['wider-filter', filter('paid'), filter('placed', 'paid'), 'safe'],
  ['first-filter', {}, filter('paid'), 'delivery'],
  ['raw-delivery', {}, { consumer: { rawMessageDelivery: true } }, 'schema'],
  ['dead-letters-added', {}, { hasDeadLetters: true }, 'safe'],
  ['dead-letters-dropped', { hasDeadLetters: true }, {}, 'data-loss'],
  ['renamed-topic', {}, { topic: { name: 'renamed-topic-other' } }, 'delivery'],
  ['fifo-topic', {}, fifo(true), 'delivery'],
  ['deduplication-off', fifo(true), fifo(false), 'delivery'],
  ['other-account', {}, { queue: { policy: statement('210987654321') } }, 'access'],
  ['role-attached', {}, { hasRole: true }, 'access'],
  ['role-detached', { hasRole: true }, {}, 'delivery'],
];

function documentOf(application: string, design: Design) {
  const { topic, consumer, queue, receives = true, queueName = 'queue', hasDeadLetters } = design;
  const name = `${application}-${queueName}`;
  const deadLetterQueue = { name: `${application}-failed` };
  const receive = throughQueue(
    { endpoint: { name }, ...consumer },
    { name, ...queue, ...(hasDeadLetters && { redrivePolicy: { deadLetterQueue } }) },
    ...(hasDeadLetters ? [deadLetterQueue] : []),
  );
  return document(application, {
    [application]: { bindings: { sns: { ...topic } }, send: true, ...(receives && { receive }) },
  });
}

function write({ deployment }: Live, side: 'before' | 'after', settings: object = {}) {
  const designs = edits.map(([name, before, after]) => [name, { before, after }[side]] as const);
  const applications = designs.filter(([, { hasRole }]) => hasRole).map(([name]) => [name, { awsRole: name }]);
  return deployment.write(
    Object.fromEntries(designs.map(([name, design]) => [`${name}.yaml`, documentOf(name, design)])),
    { applications: Object.fromEntries(applications), ...settings },
  );
}

const base = project();

/** Plans what is written against what is deployed, and never applies it. */
async function reportsOn({ deployment }: Live) {
  await deployment.cli('synth');
  const { json, changes } = await deployment.stack().plan();
  const plan = join(project({ 'plan.json': json }), 'plan.json');
  return {
    planned: changes
      .filter(({ actions }) => !actions.includes('read'))
      .map(({ address, actions }) => `${actions.length > 1 ? 'replace' : actions[0]} ${address}`)
      .sort(),
    reports: {
      diff: JSON.parse(await deployment.cli('diff', '--base', base, '--format', 'json')),
      review: JSON.parse(await deployment.cli('review', plan, '--format', 'json')),
      reviewWithoutDocuments: JSON.parse(cli(['review', plan, '--format', 'json'], project()).stdout),
    },
  };
}

const resourceChanges = ({ changes }: any): any[] => changes.filter(({ kind }: any) => kind === 'resource');
const actionsOf = (changes: any[]) => changes.map(({ action, address }) => `${action} ${address}`).sort();

export const reviewedEdits: Scenario = {
  title: 'diff and review against plans',

  async deploy(live) {
    for (const name of ['role-attached', 'role-detached']) await live.emulator.createRole(name);
    cpSync(write(live, 'before').folder, base, { recursive: true });
    await live.deployment.apply();
  },

  tests(live) {
    describe('one edit in each application', () => {
      let found: Awaited<ReturnType<typeof reportsOn>>;
      beforeAll(async () => {
        write(live, 'after');
        found = await reportsOn(live);
      });

      test.each(edits)('%s', (application, _before, _after, risk) => {
        const isOwn = (text: string) => text.includes(`.${application}`);
        const actions = found.planned.filter(isOwn);
        expect(actions.length > 0).toBe(risk !== null);
        for (const [name, report] of Object.entries(found.reports)) {
          const changes = resourceChanges(report).filter(({ address }) => isOwn(address));
          // The new IAM policy holds the ARN of a queue that does not exist yet, so the plan alone cannot show what it keeps.
          const isUnseen = name === 'reviewWithoutDocuments' && application === 'joining-consumer';
          // A report lists the worst change first.
          expect({ name, actions: actionsOf(changes), risk: changes[0]?.risk ?? null }).toEqual({
            name,
            actions,
            risk: isUnseen ? 'delivery' : risk,
          });
        }
      });

      test('nothing else is planned or predicted', () => {
        expect(actionsOf(resourceChanges(found.reports.diff))).toEqual(found.planned);
      });
    });

    test('a prefix', async () => {
      write(live, 'before', { namePrefix: 'x-' });
      const { planned, reports } = await reportsOn(live);
      for (const [name, report] of Object.entries(reports)) {
        expect({ name, actions: actionsOf(resourceChanges(report)), risk: report.risk }).toEqual({
          name,
          actions: planned,
          risk: 'data-loss',
        });
      }
    });
  },
};
