import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { kafkaCodes } from '../codes';
import type { KafkaModel } from '../model';
import type { Subject } from '../model/subjects';
import { toSkip } from '../read/schemas';
import { settingsOf } from '../settings';
import { topicNames } from '../topic-rules';
import { checkAccess } from './access';
import { checkOperations } from './operations';
import { checkTopics } from './topics';

/** Channels that have no server in common are on different clusters, and would all land on one. */
function checkOneCluster(context: ModelContext, { servers }: KafkaModel): void {
  for (const own of groupBy(context.channels('kafka'), ({ application }) => application).values()) {
    let common: Set<string> | undefined;
    for (const channel of own) {
      const names = channel.servers.filter((server) => servers.get(server)?.isBroker).map(({ name }) => name);
      if (names.length === 0) continue;
      common = new Set(names.filter((name) => common?.has(name) ?? true));
      if (common.size > 0) continue;
      const message = `Channel ${quote(channel.key)} is on other Kafka servers than the channels before it, but all go to one cluster.`;
      const hint = 'Give each cluster an environment that selects its "servers".';
      context.report(kafkaCodes['kafka-ambiguous-server'], channel.at, message, hint);
      break;
    }
  }
}

function checkConnectionSettings(context: ModelContext, { cluster }: KafkaModel): void {
  const settings = settingsOf(context);
  if (settings.trustServers && !context.environment.settings.servers) {
    const message = '"trustServers" holds for the servers that the environment selects by name, and it selects none.';
    context.report(codes['invalid-config'], placeOf(settings, 'trustServers'), message, 'Name them in "servers".');
  }
  if (cluster.brokers?.sasl === 'aws-iam' && settings.tls === false) {
    const message = 'Amazon MSK takes IAM logins over TLS only, and "tls" turns that off.';
    context.report(
      kafkaCodes['kafka-unsupported-security'],
      placeOf(settings, 'tls'),
      message,
      'Set it to true in this environment.',
    );
  }
  if (!settings.confluent && settings.schemaRegistry && settings.schemaRegistry.crn !== undefined) {
    const message = '"crn" is for role bindings on Confluent Cloud, so it has no effect without "confluent".';
    context.report(
      codes['ignored-setting'],
      placeOf(settings, 'schemaRegistry'),
      message,
      'Remove it from this environment.',
    );
  }
  for (const key of ['bootstrapServers', 'tls', 'sasl', 'tokenUrl', 'clusterArn'] as const) {
    if (!settings.confluent || settings[key] === undefined) continue;
    const message = `${quote(key)} has no effect beside "confluent", whose provider uses the REST endpoint.`;
    context.report(codes['ignored-setting'], placeOf(settings, key), message, 'Remove it from this environment.');
  }
}

function checkRegistrable({ report }: ModelContext, { physicalName, type, at }: Subject): void {
  const obstacle =
    type === 'PROTOBUF'
      ? 'takes no Protobuf'
      : topicNames.illegal.test(physicalName) || physicalName.length > topicNames.maxLength
        ? `takes subjects of at most ${topicNames.maxLength} ${topicNames.alphabet}, and ${quote(physicalName)} is none`
        : undefined;
  if (obstacle === undefined) return;
  const hint = `Set kafka.schemaRegistry.provider to confluent in asyncapi-tf.yaml. ${toSkip}`;
  report(kafkaCodes['kafka-unsupported-schema'], at, `The schemaregistry provider ${obstacle}.`, hint);
}

function checkOtherSenders({ report }: ModelContext, subject: Subject): void {
  const { name, owner, compatibility } = subject;
  const related = [{ at: subject.at, message: 'The registered one is here.' }];
  for (const at of subject.otherSchemas) {
    const message = `${quote(owner.name)} registers another schema for ${quote(name)}, so a serializer will not find this one.`;
    report(kafkaCodes['kafka-schema-differs'], at, message, 'Take the message from its document with a $ref.', {
      related,
    });
  }
  for (const { application, value, at } of subject.otherLevels) {
    if (value === compatibility || !(owner.provisioned || application.provisioned)) continue;
    const message = `${quote(owner.name)} registers the subject ${quote(name)}, so the compatibility that ${quote(application.name)} gives has no effect on it.`;
    const hint = `If it is wanted, set x-infra.compatibility to ${value} in the binding of the registered message.`;
    report(codes['ignored-setting'], at, message, hint, {
      related,
      severity: application.provisioned ? 'note' : 'warning',
    });
  }
}

export function checkKafka(context: ModelContext, model: KafkaModel): void {
  checkConnectionSettings(context, model);
  checkOneCluster(context, model);
  checkTopics(context, model);
  checkOperations(context, model);
  checkAccess(context, model);
  for (const subject of model.subjects) {
    if (model.registry?.provider === 'schemaregistry') checkRegistrable(context, subject);
    checkOtherSenders(context, subject);
  }
  for (const { application } of model.unregistered) {
    const message = 'The messages have settings for a schema registry, but there is none, so nothing is registered.';
    const hint = "Give the server's binding a schemaRegistryUrl, or set kafka.schemaRegistry in asyncapi-tf.yaml.";
    context.report(codes['no-resource'], application.at, message, hint);
  }
}
