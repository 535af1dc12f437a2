import type { ModelContext } from '../../../model/context';
import { quote } from '../../../support/text';
import { amqpCodes } from '../codes';
import { exchangeDefinition, queueDefinition } from '../definitions';
import type { Model } from '../model/types';
import { rabbitmqSetting } from '../settings';

/** Tells what an apply writes over, and what would change once `adopt` is taken out. */
export function checkAdoption({ environment, report }: ModelContext, model: Model): void {
  const code = amqpCodes['amqp-adoption'];
  const knowsPolicies = environment.get(rabbitmqSetting)?.policies !== undefined;
  for (const target of [...model.exchanges, ...model.queues.filter(({ isRetired }) => !isRetired)].filter(
    ({ isAdopted }) => isAdopted,
  )) {
    const { kind, name, at, withheldType } = target;
    if (withheldType !== undefined) {
      const message = `The ${kind} ${quote(name)} is adopted, so it does not get the default type ${quote(withheldType)} and is taken for a ${target.noun}. Without "adopt" it would be treated as a ${withheldType} ${kind}, whatever it is.`;
      report(code, at, message, 'Write its true "type" in the document or in an override.', { severity: 'warning' });
    }
    const definition =
      target.kind === 'queue'
        ? queueDefinition(environment, target, model.deadLetterRoutes.get(target))
        : exchangeDefinition(environment, target);
    if (definition.size > 0 && !knowsPolicies) {
      const message = `The adopted ${kind} ${quote(name)} gets a policy of its own, which hides any policy that it has today.`;
      const hint = `Copy what "rabbitmqctl list_policies" shows to rabbitmq.policies in asyncapi-tf.yaml, and its keys are kept. If there is none, write "policies: []".`;
      report(code, at, message, hint);
    }
  }
  for (const { name, owner, uses } of model.users) {
    if (!uses.some(({ exchange, queue }) => (exchange ?? queue)?.isAdopted)) continue;
    const message = `The permissions that user ${quote(name)} has today are replaced by those that the operations of ${quote(owner.name)} need.`;
    const hint =
      'To leave the user as it is, remove "rabbitmqUser" before the first apply. If the client declares its queues, set "rabbitmqDeclares" to true before you take "adopt" out.';
    report(code, owner.at, message, hint);
  }
}
