import { sortedBy, sortedUnique } from '../../../support/collections';
import { deadLetterSuffix } from './names';
import { element, nested } from './xml';

/** The groups that may do each thing. */
export interface Rights {
  readonly read: ReadonlySet<string>;
  readonly write: ReadonlySet<string>;
}

export interface BrokerQueue extends Rights {
  readonly physicalName: string;
  /** If not, it is someone else's and only gets its entry. */
  readonly isCreated: boolean;
  readonly isFifo: boolean;
  /** If not, its dead letters go to the broker's common queue. */
  readonly hasOwnDeadLetters?: boolean;
}

export interface Broker {
  readonly queues: readonly BrokerQueue[];
  /** Those who read a temporary queue also create it. */
  readonly temporary: Rights;
  readonly adminGroups: readonly string[];
  readonly attributes?: ReadonlyMap<string, string>;
  readonly elements?: ReadonlyMap<string, string>;
}

export const fileName = 'activemq.xml';

/** Who holds a grant. */
export const asGroup = (group: string): string => `group ${group}`;

const list = (groups: Iterable<string>): string | undefined => sortedUnique(groups).join(',') || undefined;

function authorization({ queues, temporary, adminGroups }: Broker): string[] {
  const admins = list(adminGroups);
  const clients = list([temporary, ...queues].flatMap(({ read, write }) => [...read, ...write]));
  const entries = [
    ...(admins ? ['queue', 'topic'].map((kind) => ({ [kind]: '>', admin: admins, read: admins, write: admins })) : []),
    ...queues
      .filter(({ read, write }) => read.size + write.size > 0)
      .map(({ physicalName, read, write }) => ({ queue: physicalName, read: list(read), write: list(write) })),
    // The broker creates advisory topics in the name of whoever connects. Some carry copies of messages, so clients
    // read only the two to which every JMS connection subscribes.
    ...(clients
      ? [
          { topic: 'ActiveMQ.Advisory.>', admin: clients },
          { topic: 'ActiveMQ.Advisory.TempQueue', read: clients },
          { topic: 'ActiveMQ.Advisory.TempTopic', read: clients },
        ]
      : []),
  ];
  // Without this entry, temporary destinations are open to all.
  const readers = list([...temporary.read, ...adminGroups]);
  const forTemporary = { admin: readers, read: readers, write: list([...temporary.write, ...adminGroups]) };
  return nested(
    ['authorizationPlugin', 'map', 'authorizationMap'],
    [
      ...nested(
        ['authorizationEntries'],
        entries.flatMap((entry) => element('authorizationEntry', entry)),
      ),
      ...nested(['tempDestinationAuthorizationEntry'], element('tempDestinationAuthorizationEntry', forTemporary)),
    ],
  );
}

/** By default the broker discards a failed message that is not persistent. */
const ownDeadLetters = nested(
  ['deadLetterStrategy'],
  element('individualDeadLetterStrategy', {
    processNonPersistent: 'true',
    queuePrefix: '',
    queueSuffix: deadLetterSuffix,
  }),
);

function policyEntry({ physicalName, isFifo, hasOwnDeadLetters }: BrokerQueue): string[] {
  if (!isFifo && !hasOwnDeadLetters) return [];
  const attributes = { queue: physicalName, allConsumersExclusiveByDefault: isFifo ? 'true' : undefined };
  return element('policyEntry', attributes, hasOwnDeadLetters ? ownDeadLetters : []);
}

/** The `<broker>` element. Its children are in alphabetical order, which Amazon MQ's schema demands. */
function brokerElement(unsorted: Broker): string[] {
  const broker = { ...unsorted, queues: sortedBy(unsorted.queues, ({ physicalName }) => physicalName) };
  const { queues, attributes = [], elements = new Map<string, string>() } = broker;
  const ours = new Map([
    ['destinationPolicy', queues.flatMap(policyEntry)],
    [
      'destinations',
      queues.filter(({ isCreated }) => isCreated).flatMap(({ physicalName }) => element('queue', { physicalName })),
    ],
    ['plugins', authorization(broker)],
  ]);
  const children = sortedUnique([...ours.keys(), ...elements.keys()]).flatMap((name) => {
    const configured = elements.get(name)?.trim().split(/\r?\n/) ?? [];
    return nested(name === 'destinationPolicy' ? [name, 'policyMap', 'policyEntries'] : [name], [
      ...configured,
      ...(ours.get(name) ?? []),
    ]);
  });
  return element(
    'broker',
    { ...Object.fromEntries(attributes), xmlns: 'http://activemq.apache.org/schema/core' },
    children,
  );
}

export function amazonMqXml(broker: Broker): string {
  return ['<?xml version="1.0" encoding="UTF-8" standalone="yes"?>', ...brokerElement(broker), ''].join('\n');
}

/** A whole activemq.xml. Placeholders such as `${activemq.data}` work in it, for what the configuration adds. */
export function springXml(broker: Broker): string {
  const beans = 'http://www.springframework.org/schema/beans';
  const core = 'http://activemq.apache.org/schema/core';
  const root = {
    xmlns: beans,
    'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
    'xsi:schemaLocation': `${beans} ${beans}/spring-beans.xsd ${core} ${core}/activemq-core.xsd`,
  };
  const placeholders = element('bean', {
    class: 'org.springframework.context.support.PropertySourcesPlaceholderConfigurer',
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<!-- Written by Terraform from AsyncAPI documents. The next apply undoes any change. -->',
    ...element('beans', root, [...placeholders, ...brokerElement(broker)]),
    '',
  ].join('\n');
}
