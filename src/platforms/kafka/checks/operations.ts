import { codes } from '../../../diagnostics/codes';
import type { Operation } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { checkDeadLetterLoops } from '../../../model/dead-letters';
import { getOrAdd, groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { isAnyone } from '../bindings';
import { kafkaCodes } from '../codes';
import type { KafkaModel } from '../model';
import type { Topic } from '../model/topics';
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
      const message = `The ACLs of ${quote(principal.name)} are anyone's who can connect.`;
      report(codes['public-access'], principal.at, message, "Name the application's own principal.");
    } else if (settingsOf(context).confluent && !/^\w+:((sa|u|pool|group)-\w+|\d+)$/.test(principal.name)) {
      const message = `Confluent Cloud knows principals by id, and ${quote(principal.name)} is none.`;
      const fix = `Set applications.${application}.kafkaPrincipal to its service account, such as sa-abc123.`;
      report(kafkaCodes['kafka-unknown-principal'], principal.at, message, fix);
    }
  }
}

/** Reports what a principal needs and gets no ACL for. */
function checkCoverage({ report }: ModelContext, { operation, principal, groups }: Use): void {
  if (!principal) return;
  const { reply, channel } = operation;
  if (reply && (reply.channel ? reply.channel.isDynamic : reply.hasRuntimeAddress)) {
    const message = `The reply topic of ${quote(operation.id)} is known only at run time, so ${principal.name} gets no ACL for it.`;
    const hint =
      'Give the reply a channel with an address, which may have a parameter with an enum, or grant it another way.';
    report(kafkaCodes['kafka-run-time-reply'], reply.source.at, message, hint);
  }
  if (groups.some(({ id }) => id === undefined)) {
    const message = `Operation ${quote(operation.id)} names no consumer group, so the broker will let it join none.`;
    const hint = `Give "groupId" as a string, a const or an enum, or set applications.${channel.application.name}.kafkaGroupId.`;
    report(kafkaCodes['kafka-no-group'], operation.at, message, hint);
  }
}

function checkSharedGroups({ report }: ModelContext, uses: readonly Use[]): void {
  const firstMembers = new Map<string, Operation>();
  for (const { operation, topic, groups } of uses) {
    for (const { id } of groups) {
      if (id === undefined || id.endsWith('*')) continue;
      const first = getOrAdd(firstMembers, `${topic}\0${id}`, () => operation);
      const [name, other] = [operation.channel.application.name, first.channel.application.name];
      if (name === other) continue;
      const message = `${quote(name)} and ${quote(other)} both read ${quote(topic)} in the group ${quote(id)}, so each message reaches only one of them.`;
      report(kafkaCodes['kafka-shared-group'], operation.at, message, 'Give each application a group of its own.', {
        related: [{ at: first.at, message: 'The other is here.' }],
      });
    }
  }
}

function checkIgnoredKeys({ report }: ModelContext, { operation, ignoredKeys }: Use): void {
  for (const { text, at } of ignoredKeys) {
    const isVersion2 = operation.channel.application.source.get('asyncapi').text?.startsWith('2');
    const hint = isVersion2
      ? 'In 2.x, "subscribe" means that the application sends. If it receives, set x-infra.flipDirection.'
      : 'Move it to an operation that receives.';
    report(codes['ignored-setting'], at, `${quote(text)} has no effect on an operation that sends.`, hint);
  }
}

export function checkOperations(context: ModelContext, { uses, topics }: KafkaModel): void {
  for (const use of uses) checkIgnoredKeys(context, use);
  checkSharedGroups(context, uses);
  const routes = uses
    .flatMap(({ groups }) => groups)
    .flatMap(({ errorTopics }) => {
      const chain = errorTopics.map(({ name, at }) => ({ to: topics.get(name) as Topic, at }));
      return chain.flatMap(({ to: from }, index) =>
        chain.slice(index + 1, index + 2).map((next) => ({ from, ...next })),
      );
    });
  checkDeadLetterLoops(context.report, routes, 'End the chain in a queue with no dead-letter route.');
  if (settingsOf(context).acls === false) return;
  for (const use of uses) checkCoverage(context, use);
  for (const [application, own] of groupBy(uses, ({ operation }) => operation.channel.application.name))
    checkPrincipals(context, application, own);
}
