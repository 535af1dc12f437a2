import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { groupBy, sortedUnique } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import { grantsPolicies } from '../../aws-common/iam/identities';
import { checkTags } from '../../aws-common/tags';
import { isAnyone } from '../bindings';
import { kafkaCodes } from '../codes';
import type { KafkaModel } from '../model';
import { subjectReaders, writesAcls } from '../model/grants';
import type { Use } from '../read/operations';
import { settingsOf } from '../settings';

/** A guessed principal would be of no use, and where topics without ACLs are open to all it would shut everyone out. */
function checkPrincipals(context: ModelContext, application: string, uses: readonly Use[]): void {
  const { report } = context;
  const unnamed = uses.filter(({ principal }) => !principal);
  const hint = `Set applications.${application}.kafkaPrincipal or kafka.principal in asyncapi-tf.yaml, or x-principal in the binding.`;
  if (unnamed[0] && unnamed.length === uses.length) {
    const message = `Application ${quote(application)} has no Kafka principal, so it gets no ACLs.`;
    return report(kafkaCodes['kafka-no-principal'], unnamed[0].operation.channel.application.at, message, hint);
  }
  for (const { operation, principal } of uses) {
    if (!principal) {
      const message = `Operation ${quote(operation.id)} has no principal, unlike the application's others, so it gets no ACLs.`;
      report(kafkaCodes['kafka-no-principal'], operation.at, message, hint, { severity: 'warning' });
    } else if (isAnyone(principal.name)) {
      const message = `The ACLs of ${quote(principal.name)} apply to anyone who can connect.`;
      report(codes['public-access'], principal.at, message, "Name the application's own principal.");
    } else if (settingsOf(context).confluent && !/^\w+:((sa|u|pool|group)-\w+|\d+)$/.test(principal.name)) {
      const message = `Confluent Cloud knows principals by id, and ${quote(principal.name)} is not an id.`;
      const fix = `Set applications.${application}.kafkaPrincipal to its service account, such as sa-abc123.`;
      report(kafkaCodes['kafka-unknown-principal'], principal.at, message, fix);
    }
  }
}

/** Reports what an application needs and gets no permission for. */
function checkCoverage({ report }: ModelContext, { operation, groups }: Use): void {
  const { reply, channel } = operation;
  if (reply && (reply.channel ? reply.channel.isDynamic : reply.hasRuntimeAddress)) {
    const message = `The reply topic of ${quote(operation.id)} is known only at run time, so no permission is granted on it.`;
    const hint =
      'Give the reply a channel with an address, which may have a parameter with an enum, or grant it another way.';
    report(kafkaCodes['kafka-run-time-reply'], reply.source.at, message, hint);
  }
  if (groups.some(({ id }) => id === undefined)) {
    const message = `Operation ${quote(operation.id)} names no consumer group, so it gets no ACL on a group, and the broker will not let it join one.`;
    const hint = `Give "groupId" as a string, a const or an enum, or set applications.${channel.application.name}.kafkaGroupId.`;
    report(kafkaCodes['kafka-no-group'], operation.at, message, hint);
  }
}

/** A warning, unless the configuration shows that someone has decided how applications get their permissions. */
function checkIamAccess(context: ModelContext, uses: readonly Use[]): void {
  const settings = settingsOf(context);
  const { clusterArn, acls } = settings;
  const ours = uses.filter(({ operation }) => operation.channel.application.provisioned);
  const at = placeOf(settings, clusterArn === undefined ? 'sasl' : 'clusterArn');
  if (ours.length > 0 && clusterArn === undefined && grantsPolicies(context)) {
    context.report(
      kafkaCodes['kafka-iam-access'],
      at,
      'No application gets an IAM policy for the cluster, since its ARN is not known.',
      'Set kafka.clusterArn to arn:aws:kafka:REGION:ACCOUNT:cluster/NAME/UUID. If you write the policies yourself, set kafka.acls to false.',
      { severity: acls === undefined ? 'warning' : 'note' },
    );
  }
  const principal = ours.find((use) => use.principal)?.principal;
  if (!principal || acls !== undefined) return;
  context.report(
    kafkaCodes['kafka-iam-access'],
    at,
    `No ACLs are written for principals such as ${quote(principal.name)}, as ACLs have no effect on IAM identities.`,
    'Set kafka.acls to true if applications log in with SCRAM or certificates, and to false if all use IAM.',
    { severity: clusterArn === undefined ? 'warning' : 'note' },
  );
}

/** Confluent Cloud's registry authorizes by role bindings alone. */
function checkSubjectAccess(context: ModelContext, { subjects, topics, uses }: KafkaModel): void {
  const { report } = context;
  const { schemaRegistry } = settingsOf(context);
  const ours = uses.filter(({ operation }) => operation.channel.application.provisioned);
  const readers = subjectReaders(ours, subjects);
  if (!schemaRegistry || schemaRegistry.crn === undefined) {
    for (const [identity, own] of groupBy(readers, (reader) => reader.identity)) {
      const names = sortedUnique(own.map(({ subject }) => subject.physicalName)).map(quote);
      const message = `${identity} needs the role DeveloperRead on ${listed(names, 'and')} in the registry, and gets no role binding.`;
      const hint =
        "To create the bindings, set kafka.schemaRegistry.crn to the registry's resource name in asyncapi-tf.yaml.";
      if (own[0]) report(kafkaCodes['kafka-subject-access'], own[0].at, message, hint);
    }
    return;
  }
  for (const { subject } of readers.filter(({ subject: { physicalName } }) => /[*/%]/.test(physicalName))) {
    const message = `A role binding cannot name the subject ${quote(subject.physicalName)} alone.`;
    report(codes['illegal-name'], subject.at, message, 'Give the schema a name without *, / and %.');
  }
  for (const { topic, principal, operation } of ours) {
    if (!principal || topics.get(topic)?.owner !== undefined) continue;
    const message = `The subjects of Kafka topic ${quote(topic)} are not known, so ${principal.name} gets no role on them.`;
    report(
      kafkaCodes['kafka-subject-access'],
      operation.at,
      message,
      'List the document of its owner in "references".',
    );
  }
}

export function checkAccess(context: ModelContext, model: KafkaModel): void {
  const { cluster, uses, msk } = model;
  const hasAcls = writesAcls(context);
  if (cluster.brokers?.sasl === 'aws-iam') checkIamAccess(context, uses);
  for (const use of uses) if (msk || (hasAcls && use.principal)) checkCoverage(context, use);
  if (msk) checkTags(context);
  if (!hasAcls) return;
  if (cluster.confluent) checkSubjectAccess(context, model);
  for (const [application, own] of groupBy(uses, ({ operation }) => operation.channel.application.name))
    checkPrincipals(context, application, own);
}
