import type { Application, Channel } from '../../../documents/model';
import { awaitsReplyAtRunTime, repliesAtRunTime } from '../../../documents/operations';
import type { FlowNode } from '../../../flow/graph';
import { localFile } from '../../../model/broker-files';
import { granteesOf } from '../../../model/grants';
import { resolveOwnership, type BuildContext, type Claim } from '../../../model/legacy';
import { ChannelNames, checkedName } from '../../../model/names';
import { layered } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import type { Resource } from '../../../terraform/resource';
import { variable, type Arguments } from '../../../terraform/values';
import { locationOf, useAws } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import type { Destination } from '../bindings';
import { isAmazonMq, jmsServersOf } from '../providers';
import { jmsGroup, jmsSetting } from '../settings';
import { amazonMqXml, asGroup, springXml, type Broker, type BrokerQueue, type Rights } from './broker';
import { isLegalName, queueNames } from './names';

export const fileName = 'activemq.xml';
const sharedAs = 'activemq';
/** Where the broker puts dead letters. It is the broker's own, so it takes no prefix. */
const deadLetterQueue = 'ActiveMQ.DLQ';

interface Mention extends Claim<{ readonly isFifo?: boolean }> {
  readonly name: string;
  readonly channel: Channel;
}

interface Queue extends BrokerQueue {
  readonly node: FlowNode;
  readonly mentions: readonly Mention[];
}

const groupOf = ({ environment }: BuildContext, { name }: Application): string =>
  environment.forApplication(name, jmsGroup) ?? name;

function resolveQueues(context: BuildContext, destinations: readonly Destination[]): Queue[] {
  const written = new Map(destinations.map(({ channel, name }) => [channel, name]));
  const names = new ChannelNames(context, queueNames, [...written.keys()], (channel) => written.get(channel));
  const all = destinations.flatMap(({ channel, isFifo, owned, declares }) =>
    names.of(channel).map((named): Mention => ({
      ...named,
      application: channel.application,
      channel,
      owned,
      declares,
      settings: isFifo ? layered(named.at, { isFifo }) : undefined,
    })),
  );
  return Array.from(
    groupBy(all, ({ name }) => name),
    ([name, mentions]) => {
      const { owner, settings, at } = resolveOwnership(context, queueNames.noun, name, mentions);
      // In a reference a fault is only a warning, so it is shown where a document of this run has it too.
      const own = mentions.find(({ application }) => application.provisioned);
      const queue: Queue = {
        physicalName: name === deadLetterQueue ? name : checkedName(context, queueNames, name, own?.at ?? at),
        isCreated: owner !== undefined,
        isFifo: settings.isFifo === true,
        read: new Set(),
        write: new Set(),
        node: context.node({ type: 'activemq', kind: 'queue', noun: queueNames.noun, name, at, owner }),
        mentions,
      };
      for (const { channel, application } of mentions)
        for (const { action } of channel.operations)
          queue[action === 'send' ? 'write' : 'read'].add(groupOf(context, application));
      return queue;
    },
  );
}

function temporaryRights(context: BuildContext, destinations: readonly Destination[]): Rights {
  const operations = destinations.flatMap(({ channel }) => channel.operations);
  const groups = (chosen: typeof operations): Set<string> =>
    new Set(chosen.map(({ channel }) => groupOf(context, channel.application)));
  return { read: groups(operations.filter(awaitsReplyAtRunTime)), write: groups(operations.filter(repliesAtRunTime)) };
}

interface Written {
  readonly resource: Resource;
  /** What tells an application where the XML is. Being referred to is also what gets a shared resource created. */
  readonly exposed: Arguments;
}

type Placing = Pick<Resource['spec'], 'at' | 'grantees'>;

function asFile(context: BuildContext, broker: Broker, placing: Placing): Written {
  const { folder } = context.environment.get(jmsSetting) ?? {};
  const resource = localFile(context.emit, {
    name: fileName,
    folder,
    content: springXml(broker),
    sharedAs,
    ...placing,
  });
  return { resource, exposed: { file: resource.attribute('filename') } };
}

function asAmazonMqConfiguration(context: BuildContext, broker: Broker, placing: Placing): Written {
  const { environment } = context;
  const { amazonMq, adminGroups = ['activemq-webconsole'] } = environment.get(jmsSetting) ?? {};
  useAws(context.emit, locationOf(context));
  const description = 'The ActiveMQ version of the Amazon MQ broker, such as 5.18.';
  const resource = context.resource({
    type: 'aws_mq_configuration',
    key: ['activemq'],
    ...placing,
    sharedAs,
    args: {
      name: amazonMq?.name ?? environment.physicalName(environment.name ? `asyncapi-${environment.name}` : 'asyncapi'),
      engine_type: 'ActiveMQ',
      engine_version: amazonMq?.engineVersion ?? variable({ name: 'amazon_mq_engine_version', description }),
      data: amazonMqXml({ ...broker, adminGroups }),
      tags: tagsFor(context),
    },
    // One that a broker uses cannot be deleted.
    createBeforeDestroy: true,
  });
  // No data source finds a configuration, so other stacks can know only its name.
  const isNear = environment.settings.stackPer !== 'application';
  const identity = isNear && {
    configurationId: resource.attribute('id'),
    revision: resource.attribute('latest_revision'),
  };
  return { resource, exposed: { configuration: resource.attribute('name'), ...identity } };
}

/** One XML for all applications. References are in it too, or a team's own run would shut out all the others. */
export function buildActiveMq(context: BuildContext, destinations: readonly Destination[]): void {
  const {
    amazonMq,
    folder,
    adminGroups = [],
    brokerAttributes,
    brokerElements,
  } = context.environment.get(jmsSetting) ?? {};
  // An illegal name in a reference stops nothing, and in the XML it could grant every queue or be run by Spring.
  const queues = resolveQueues(context, destinations).filter(({ physicalName }) => isLegalName(physicalName));
  const at = queues[0]?.node.at;
  if (!at) return;
  const temporary = temporaryRights(context, destinations);
  const broker = { queues, temporary, adminGroups, attributes: brokerAttributes, elements: brokerElements };
  const isOnAmazon =
    amazonMq !== undefined ||
    (folder === undefined && destinations.some(({ channel }) => jmsServersOf(channel).some(isAmazonMq)));
  const applications = [...new Set(destinations.map(({ channel }) => channel.application))];
  const grantees = granteesOf(applications.map((one) => [asGroup(groupOf(context, one)), one.name]));
  const { resource, exposed } = (isOnAmazon ? asAmazonMqConfiguration : asFile)(context, broker, {
    at,
    grantees,
  });

  for (const { node, mentions, physicalName } of queues) {
    for (const { channel, application } of mentions) {
      context.enter(channel, node);
      for (const { action, at: place } of channel.operations)
        context.use(application, action, node, { at: place, needs: [resource] });
      context.expose(application.name, 'queues', node.name, { name: physicalName });
    }
  }
  for (const application of applications)
    context.expose(application.name, 'brokers', 'activemq', { group: groupOf(context, application), ...exposed });
}
