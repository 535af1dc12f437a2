import type { ResourceContext } from '../../model/resource-context';
import type { Model } from './model';
import type { Subscription } from './model/subscriptions';
import type { Topic } from './model/topics';
import type { Resources } from './resources';
import { addGrant } from './resources/grants';

export function grantAccess(context: ResourceContext, model: Model, added: Resources): void {
  const expose = (
    application: string | undefined,
    group: 'topics' | 'subscriptions',
    of: Topic | Subscription,
  ): void => {
    if (application !== undefined)
      context.expose(application, group, of.name, { name: of.physicalName, id: added(of).id });
  };
  for (const topic of model.topics) expose(topic.owner, 'topics', topic);
  for (const { topic, senders } of model.channels) {
    const { node, id } = added(topic);
    for (const { application, at, grant } of senders) {
      context.use(application, 'send', node, { at, needs: addGrant(context, model, grant, id) });
      expose(application.name, 'topics', topic);
    }
  }
  for (const subscription of model.subscriptions) {
    const { node, id } = added(subscription);
    const { deadLetter, receivers, deliveryGrants } = subscription;
    if (deadLetter?.keptBy) expose(deadLetter.keptBy.owner?.name, 'subscriptions', deadLetter.keptBy);
    for (const { application, at, grant } of receivers) {
      const needs = [...deliveryGrants, grant].flatMap((needed) => addGrant(context, model, needed, id));
      context.use(application, 'receive', node, { at, needs });
      expose(application.name, 'subscriptions', subscription);
    }
  }
}
