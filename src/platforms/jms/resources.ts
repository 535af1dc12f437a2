import type { FlowNode } from '../../flow/graph';
import { localFile } from '../../model/broker-files';
import { granteesOf } from '../../model/grants';
import type { ResourceContext } from '../../model/resource-context';
import type { Resource } from '../../terraform/resource';
import { variable, type Arguments } from '../../terraform/values';
import { useAws } from '../aws-common/provider';
import { tagsFor } from '../aws-common/tags';
import { importIdOf, type BuiltQueue, type SolaceResources } from '../solace/resources';
import { amazonMqXml, asGroup, fileName, springXml } from './activemq/broker';
import { consoleGroup, deadLetterSuffix, queueNames } from './activemq/names';
import type { ActiveMq, JmsModel, JndiName } from './model';
import { jmsSetting } from './settings';

export interface BrokerXml {
  readonly resource: Resource;
  /**
   * The outputs that say where the XML is. A shared resource is created only if something, such as these, refers
   * to it.
   */
  readonly exposed: Arguments;
}

function buildXml(
  context: ResourceContext,
  { at, queues, temporary, groups, amazonMq: location }: ActiveMq,
): BrokerXml {
  const { environment } = context;
  const { amazonMq, folder, adminGroups, brokerAttributes, brokerElements } = environment.get(jmsSetting) ?? {};
  const broker = { queues, temporary, attributes: brokerAttributes, elements: brokerElements };
  const grantees = granteesOf(Array.from(groups, ([application, group]) => [asGroup(group), application]));
  const common = { at, grantees, sharedAs: 'activemq' };
  if (!location) {
    const content = springXml({ ...broker, adminGroups: adminGroups ?? [] });
    const file = localFile(context, { name: fileName, folder, content, ...common });
    return { resource: file, exposed: { file: file.attribute('filename') } };
  }
  useAws(context, location);
  const description = 'The ActiveMQ version of the Amazon MQ broker, such as 5.18.';
  const resource = context.resource({
    type: 'aws_mq_configuration',
    key: ['activemq'],
    ...common,
    args: {
      name: amazonMq?.name ?? environment.physicalName(environment.name ? `asyncapi-${environment.name}` : 'asyncapi'),
      engine_type: 'ActiveMQ',
      engine_version: amazonMq?.engineVersion ?? variable({ name: 'amazon_mq_engine_version', description }),
      data: amazonMqXml({ ...broker, adminGroups: adminGroups ?? [consoleGroup] }),
      tags: tagsFor(context),
    },
    // One that a broker uses cannot be deleted.
    createBeforeDestroy: true,
  });
  // No data source finds a configuration, so other stacks can know only its name.
  const identity = !environment.splitsStacks && {
    configurationId: resource.attribute('id'),
    revision: resource.attribute('latest_revision'),
  };
  return { resource, exposed: { configuration: resource.attribute('name'), ...identity } };
}

function buildJndiName(context: ResourceContext, jndiName: JndiName, { node, resource }: BuiltQueue): void {
  const { name, physicalName, at, owner, queue } = jndiName;
  context.resource({
    type: 'solacebroker_msg_vpn_jndi_queue',
    key: [queue.vpn, name],
    at,
    owner,
    isWiring: true,
    node,
    // It is applied with its queue, so it belongs in the same stack.
    platform: 'solace',
    args: { msg_vpn_name: queue.vpn, queue_name: physicalName, physical_name: queue.physicalName },
    dependsOn: [resource],
    importId: importIdOf(queue.vpn, physicalName),
  });
}

export function resources(
  context: ResourceContext,
  { activeMq, jndiNames }: JmsModel,
  { solace }: { readonly solace?: SolaceResources },
): BrokerXml | undefined {
  for (const name of jndiNames) buildJndiName(context, name, solace?.queues.get(name.queue) as BuiltQueue);
  return activeMq && buildXml(context, activeMq);
}

/** ActiveMQ's grants are in its XML, so this only says who uses what. */
export function access(context: ResourceContext, { activeMq, jndiNames }: JmsModel, xml: BrokerXml | undefined): void {
  for (const { name, physicalName, users } of jndiNames)
    for (const user of users) context.expose(user, 'jndi', name, { name: physicalName }, 'solace');
  if (!activeMq || !xml) return;
  const nodes = new Map(
    activeMq.queues.map(({ name, at, owner }) => [
      name,
      context.node({ type: 'activemq', kind: 'queue', noun: queueNames.noun, name, at, owner }),
    ]),
  );
  for (const { name, physicalName, at, channels, hasOwnDeadLetters, serves = [] } of activeMq.queues) {
    const node = nodes.get(name) as FlowNode;
    const to = hasOwnDeadLetters && nodes.get(name + deadLetterSuffix);
    if (to) context.connect({ kind: 'dead-letter', from: node, to, at, needs: [xml.resource] });
    for (const { application, operations } of serves)
      if (operations.some(({ action }) => action === 'receive'))
        context.expose(application.name, 'queues', name, { name: physicalName });
    for (const channel of channels) {
      context.enter(channel, node);
      for (const { action, at: place } of channel.operations)
        context.use(channel.application, action, node, { at: place, needs: [xml.resource] });
      context.expose(channel.application.name, 'queues', name, { name: physicalName });
    }
  }
  for (const [application, group] of activeMq.groups)
    context.expose(application, 'brokers', 'activemq', { group, ...xml.exposed });
}
