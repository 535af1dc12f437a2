import type { FlowNode } from '../../../flow/graph';
import type { ResourceContext } from '../../../model/resource-context';
import { groupBy, sortedBy } from '../../../support/collections';
import { shortHash } from '../../../support/text';
import { concat, type JsonText, type Text } from '../../../terraform/values';
import type { AwsLocation } from '../../aws-common/accounts';
import { topicContextKey } from '../../aws-common/iam/grants';
import type { Permission } from '../../aws-common/iam/identities';
import { oneOrMany, policyDocument } from '../../aws-common/iam/resource-policy';
import { keyActions } from '../../aws-common/keys';
import { currentAccount, localArn, providerFor } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import type { TopicKey } from '../model/keys';
import type { Topic } from '../model/topics';

/** Composed, because the topic itself refers to its key. */
const arnOf = (context: ResourceContext, { physicalName, location }: Topic): Text =>
  localArn(context, 'sns', physicalName, location);

const snsIn = (context: ResourceContext, location: AwsLocation): Text =>
  concat('sns.', currentAccount(context, location).region, '.amazonaws.com');

function keyStatements(context: ResourceContext, topic: Topic, { services, publishers }: TopicKey): JsonText[] {
  const { partition, account } = currentAccount(context, topic.location);
  const allow = { Effect: 'Allow', Resource: '*' };
  // EventBridge gives no source ARN or account here. The topic's policy decides whose rules may publish.
  const forTopic = { [topicContextKey]: arnOf(context, topic) };
  const ofServices = {
    ...allow,
    Sid: 'ServicesPublish',
    Principal: { Service: oneOrMany(services) },
    Action: ['kms:Decrypt', 'kms:GenerateDataKey*'],
    Condition: { StringEquals: forTopic },
  };
  const throughSns = { ...forTopic, 'kms:ViaService': snsIn(context, topic.location) };
  const root = concat('arn:', partition, ':iam::', account, ':root');
  return [
    // Without it, no IAM policy counts and nobody can manage the key.
    { ...allow, Sid: 'AccountDecides', Principal: { AWS: root }, Action: 'kms:*' },
    ...(services.length > 0 ? [ofServices] : []),
    ...publishers.map(({ principals, conditions }, index) => ({
      ...allow,
      Sid: `Publishers${index + 1}`,
      Principal: { AWS: oneOrMany(principals.get('AWS') ?? []) },
      Action: keyActions.send,
      Condition: {
        ...Object.fromEntries(conditions),
        StringEquals: { ...Object.fromEntries(conditions.get('StringEquals') ?? []), ...throughSns },
      },
    })),
  ];
}

/** Returns the ARN to encrypt the topic with, unless the key is only prepared. */
export function buildKey(context: ResourceContext, topic: Topic, node: FlowNode, key: TopicKey): Text | undefined {
  const { name, physicalName, at, owner, location, settings } = topic;
  const provider = providerFor(context, location);
  const common = { key: [name], at, owner, node, provider };
  // An alias has no dot, and a topic's name no slash.
  const stem = physicalName.length > 240 ? `${physicalName.slice(0, 230)}-${shortHash(physicalName)}` : physicalName;
  const alias = `alias/sns/${stem.replace('.', '/')}`;
  // Adopting a topic must not demand that its key exists.
  const isNew = topic.adoption !== undefined;
  const resource = context.resource({
    type: 'aws_kms_key',
    ...common,
    args: {
      description: `Encrypts the SNS topic ${physicalName}.`,
      enable_key_rotation: true,
      policy: policyDocument(keyStatements(context, topic, key)),
      tags: tagsFor(context, settings.tags),
    },
    importId: isNew
      ? undefined
      : () => context.data('aws_kms_key', [alias], { key_id: alias }, provider).attribute('id'),
  });
  const args = { name: alias, target_key_id: resource.attribute('key_id') };
  context.resource({ type: 'aws_kms_alias', ...common, args, importId: isNew ? undefined : () => alias });
  return key.isInUse ? resource.attribute('arn') : undefined;
}

/** A statement with this many of the longest ARNs still fits into one policy. */
const topicsPerStatement = 15;

/**
 * What a sender needs of the keys that are created for its topics. Only the stack that creates a key knows its ARN, so
 * the grant goes by the topic, which SNS names in each call to KMS.
 */
export function createdKeyPermissions(context: ResourceContext, topics: readonly Topic[]): Permission[] {
  const sorted = sortedBy(new Set(topics), ({ id }) => id);
  return [...groupBy(sorted, ({ location }) => `${location.account} ${location.region}`).values()].flatMap((group) => {
    const { location } = group[0] as Topic;
    const arns = group.map((topic) => arnOf(context, topic));
    return Array.from({ length: Math.ceil(arns.length / topicsPerStatement) }, (_, index) => ({
      actions: keyActions.send,
      resource: localArn(context, 'kms', 'key/*', location),
      condition: {
        StringEquals: {
          'kms:ViaService': snsIn(context, location),
          [topicContextKey]: oneOrMany(arns.slice(index * topicsPerStatement, (index + 1) * topicsPerStatement)),
        },
      },
    }));
  });
}
