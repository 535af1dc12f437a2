import type { FileKind } from '../../model/broker-files';
import type { Finding, Grant, ResourceRisks } from '../../model/risks';
import { always, harmless, judged } from '../../model/verdicts';
import { quote } from '../../support/text';
import { asGroup, fileName } from './activemq/broker';
import { attributesOfEach } from './activemq/xml';

function grantsOf(xml: string): Grant[] {
  const entries = ['authorizationEntry', 'tempDestinationAuthorizationEntry'].flatMap((name) =>
    attributesOfEach(name, xml),
  );
  return entries.flatMap((entry) => {
    const kind = ['queue', 'topic'].find((candidate) => entry.has(candidate));
    const on = kind ? `${kind} ${entry.get(kind)}` : 'temporary destinations';
    return ['admin', 'read', 'write'].flatMap((action) =>
      (entry.get(action)?.split(',') ?? []).map((group) => ({ who: asGroup(group), action, on })),
    );
  });
}

function assess(before: string, after: string): Finding[] {
  const [wereOrdered, areOrdered] = [before, after].map(
    (xml) =>
      new Set(
        attributesOfEach('policyEntry', xml)
          .filter((entry) => entry.get('allConsumersExclusiveByDefault') === 'true')
          .flatMap((entry) => entry.get('queue') ?? []),
      ),
  ) as [Set<string>, Set<string>];
  const [wereListed, areListed] = [before, after].map(
    (xml) => new Set(attributesOfEach('queue', xml).flatMap((queue) => queue.get('physicalName') ?? [])),
  ) as [Set<string>, Set<string>];
  const inUse = new Set(attributesOfEach('authorizationEntry', after).map((entry) => entry.get('queue')));
  return [...wereListed].flatMap((name): Finding[] => {
    if (!areListed.has(name) && !inUse.has(name))
      return [
        {
          risk: 'delivery',
          reason: `queue ${quote(name)} keeps its waiting messages, and no application may read them`,
        },
      ];
    if (wereOrdered.has(name) === areOrdered.has(name)) return [];
    const effect = areOrdered.has(name)
      ? 'serves only one consumer at a time'
      : 'no longer keeps its order across consumers';
    return [{ risk: 'delivery', reason: `queue ${quote(name)} ${effect}` }];
  });
}

export const jmsRisks: Record<string, ResourceRisks> = {
  aws_mq_configuration: {
    noun: 'Amazon MQ configuration',
    replacedBy: ['name', 'engine_type', 'engine_version', 'region'],
    grants: ({ data }) => grantsOf(String(data)),
    verdicts: [
      harmless('description tags tags_all latest_revision'),
      judged('data', ['delivery', 'access'], (before, after) => assess(String(before.data), String(after.data))),
      always(
        'authentication_strategy',
        'delivery',
        'the authentication strategy changes, so clients need different credentials',
      ),
    ],
    assessDeletion: ({ data }) => assess(String(data), ''),
  },
  solacebroker_msg_vpn_jndi_queue: {
    noun: 'JNDI name',
    replacedBy: ['msg_vpn_name', 'queue_name'],
    carriesMessages: true,
    identifiedBy: ['msg_vpn_name', 'queue_name'],
    verdicts: [
      judged('physical_name', 'delivery', (before, after) =>
        before.physical_name === after.physical_name
          ? []
          : [
              {
                risk: 'delivery',
                reason: `the JNDI name points to the queue ${quote(String(after.physical_name))} instead of ${quote(String(before.physical_name))}`,
              },
            ],
      ),
    ],
  },
};

export const brokerFile: FileKind = { ending: fileName, grants: grantsOf, assess };
