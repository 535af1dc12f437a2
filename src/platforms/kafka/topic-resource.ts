import { isDefault } from '../../config/defaults';
import { codes } from '../../diagnostics/codes';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import type { Resource } from '../../terraform/resource';
import { call, type Argument } from '../../terraform/values';
import type { TopicSettings } from './bindings';
import { kafkaTopic, settingsOf } from './settings';
import { checkTopicSettings, defaultPartitions, defaultReplicas } from './topic-settings';

/**
 * An adopted topic keeps the partitions and settings that it has beyond ours: fewer partitions would replace it, and
 * a retention that was set by hand would fall back to the broker's. `risks.ts` reads these expressions.
 */
function sizing(
  settings: TopicSettings,
  existing: Resource | undefined,
  partitionsAttribute: string,
): { partitions: Argument; config: Argument } {
  const { partitions = defaultPartitions, topicConfiguration: config } = settings;
  if (!existing) return { partitions, config };
  return {
    partitions: call('max', existing.attribute(partitionsAttribute), partitions),
    config: call('merge', existing.attribute('config'), config ?? {}),
  };
}

export function buildTopicResource(
  context: BuildContext,
  node: FlowNode,
  name: string,
  settings: TopicSettings,
): Resource {
  const { confluent } = settingsOf(context);
  const isAdopted = context.isAdopted(node);
  const common = { key: [node.name], at: node.at, owner: node.owner, node };
  if (confluent) {
    checkTopicSettings(context, node.name, settings, defaultReplicas);
    const { replicas = defaultReplicas } = settings;
    if (replicas !== defaultReplicas && !isDefault(context.environment, kafkaTopic, settings, 'replicas')) {
      const message = `Confluent Cloud keeps ${defaultReplicas} replicas of every topic, so "replicas" has no effect.`;
      context.report(codes['ignored-setting'], placeOf(settings, 'replicas'), message, 'Remove it.');
    }
    const type = 'confluent_kafka_topic';
    const lookUp = { topic_name: name, rest_endpoint: confluent.restEndpoint };
    const existing = isAdopted ? context.data(type, common.key, lookUp) : undefined;
    const { partitions, config } = sizing(settings, existing, 'partitions_count');
    return context.resource({
      ...common,
      type,
      // Left out, `config` would keep whatever the topic had, so the last setting could not be taken back.
      args: { topic_name: name, partitions_count: partitions, config: config ?? {} },
      importId: () => `${confluent.clusterId}/${name}`,
    });
  }
  const existing = isAdopted ? context.data('kafka_topic', common.key, { name }) : undefined;
  const replicas = settings.replicas ?? (existing ? undefined : defaultReplicas);
  checkTopicSettings(context, node.name, settings, replicas);
  return context.resource({
    ...common,
    type: 'kafka_topic',
    args: {
      name,
      replication_factor: replicas ?? existing?.attribute('replication_factor'),
      ...sizing(settings, existing, 'partitions'),
    },
    importId: () => name,
  });
}
