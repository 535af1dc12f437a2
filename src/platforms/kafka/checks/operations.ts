import { codes } from '../../../diagnostics/codes';
import type { Operation } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { checkDeadLetterLoops } from '../../../model/dead-letters';
import { getOrAdd } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import { kafkaCodes } from '../codes';
import type { KafkaModel } from '../model';
import type { Topic } from '../model/topics';
import type { Use } from '../read/operations';
import { isFixedGroup } from '../read/topics';

/** The consumer itself moves what fails, so it must know a name that only we have made up. */
function checkErrorTopics({ report }: ModelContext, { operation, topic, groups }: Use, { topics }: KafkaModel): void {
  const { application } = operation.channel;
  for (const { id, errorTopics, obstacle } of application.provisioned ? groups : []) {
    const invented = errorTopics.filter(({ derivedFrom }) => derivedFrom !== undefined);
    if (invented[0]) {
      const names = invented.map(({ name }) => quote(topics.get(name)?.physicalName ?? name));
      const message = `The group ${quote(id ?? '')} must itself send the messages that fail on ${quote(topic)} to ${listed(names, 'and')}, which no document names.`;
      const namesOf = (wanted: string): string =>
        errorTopics.flatMap(({ role, name }) => (role === wanted ? name : [])).join(', ');
      const [retries, last] = [namesOf('retry'), namesOf('dead-letter')];
      const keys = [retries && `retryTopics: [${retries}]`, last && `deadLetterTopic: ${last}`].filter(Boolean);
      const hint = `Write "x-infra: { ${keys.join(', ')} }" in the operation's kafka binding, with the names that the application uses.`;
      report(kafkaCodes['kafka-invented-topic'], invented[0].at, message, hint);
    }
    if (!obstacle) continue;
    const [reason, fix] =
      obstacle === 'adoption'
        ? ['"adopt" would import a topic that does not exist yet', 'List what exists in "adopt" by name']
        : [
            'it has no fixed consumer group to name one after',
            'Give it a "groupId", or "x-infra: { deadLetterTopic: NAME }"',
          ];
    const message = `The profile gives operation ${quote(operation.id)} no dead-letter topic, as ${reason}.`;
    const hint = `${fix}. If it needs none, write "x-infra: { deadLetterTopic: false }" in its kafka binding.`;
    report(kafkaCodes['kafka-no-dead-letters'], operation.at, message, hint);
  }
}

function checkSharedGroups({ report }: ModelContext, uses: readonly Use[]): void {
  const firstMembers = new Map<string, Operation>();
  for (const { operation, topic, groups } of uses) {
    for (const { id } of groups) {
      if (!isFixedGroup(id)) continue;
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

export function checkOperations(context: ModelContext, model: KafkaModel): void {
  const { uses, topics } = model;
  for (const use of uses) {
    checkIgnoredKeys(context, use);
    checkErrorTopics(context, use, model);
  }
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
}
