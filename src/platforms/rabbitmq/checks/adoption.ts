import { isDefault } from '../../../config/defaults';
import type { ModelContext } from '../../../model/context';
import { listed, quote } from '../../../support/text';
import { amqpQueue } from '../bindings';
import { amqpCodes } from '../codes';
import { exchangeDefinition, queueDefinition } from '../definitions';
import type { QueueKey } from '../model/queues';
import type { Model, Queue } from '../model/types';
import { rabbitmqSetting } from '../settings';

/** A default that was applied to the queue before `adopt` withheld it leaves the queue's policy. */
function checkWithheldDefaults({ environment, report }: ModelContext, { name, at, settings, unadopted }: Queue): void {
  const withheld = (Object.keys(unadopted) as QueueKey[]).filter(
    (key) =>
      key !== 'type' &&
      !(key in settings) &&
      unadopted[key] !== false &&
      isDefault(environment, amqpQueue, unadopted, key),
  );
  if (withheld.length === 0) return;
  const losesRoute = withheld.includes('deadLetter');
  const message = `Queue ${quote(name)} is adopted, so it does not get the default ${listed(withheld.map(quote), 'and')}. If an earlier apply gave it that, the next one takes it away.`;
  const hint = `To have it, write it under overrides.amqpQueue.${quote(name)} in asyncapi-tf.yaml.${losesRoute ? ' To do without dead letters, write "deadLetter: false" there.' : ''}`;
  report(amqpCodes['amqp-adoption'], at, message, hint, { severity: losesRoute ? 'warning' : 'note' });
}

/** Tells what an apply writes over, and what would change once `adopt` is taken out. */
export function checkAdoption(context: ModelContext, model: Model): void {
  const { environment, report } = context;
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
    if (target.kind === 'queue') checkWithheldDefaults(context, target);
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
