import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { withPlaces } from '../../../shapes';
import { groupBy, sortedBy, sortedUnique } from '../../../support/collections';
import { accountRoot, callerOf, inOtherAccount, type AwsLocation } from '../../aws-common/accounts';
import type { Statement } from '../../aws-common/iam/statements';
import { queueActions } from '../actions';
import type { Queue } from './queues';
import type { Subscription } from './subscriptions';
import type { Topic } from './topics';
import type { Use } from './uses';

/** The ids of the statements, each with its actions. */
const actionsOf = {
  OtherAccountsPublish: ['sns:Publish'],
  OtherAccountsSubscribe: ['sns:Subscribe'],
  OtherAccountsSend: queueActions.send,
  OtherAccountsReceive: queueActions.receive,
};

/** What the policy of a topic or queue must allow, because an application is in another account. */
export interface OutsideGrant {
  readonly target: Topic | Queue;
  readonly sid: keyof typeof actionsOf;
  readonly principal: string;
  readonly application?: string;
  readonly at: Position;
}

/** Only the configuration puts an application into an account, so no document can open anything to one of its choice. */
export function outsideGrants(
  context: ModelContext,
  home: AwsLocation,
  uses: readonly Use[],
  subscriptions: readonly Subscription[],
): OutsideGrant[] {
  const ofUses = uses.flatMap(({ operation: { action, channel, at }, topic, queue }): OutsideGrant[] => {
    const [target, application] = [topic ?? queue, channel.application.name];
    const caller = callerOf(context, home, application);
    if (!target || !inOtherAccount(caller, target.location)) return [];
    const sid = topic ? 'OtherAccountsPublish' : action === 'send' ? 'OtherAccountsSend' : 'OtherAccountsReceive';
    return [{ target, sid, principal: caller.principal, application, at }];
  });
  const ofSubscriptions = subscriptions
    .filter(({ topic, subscriber }) => inOtherAccount(topic.location, subscriber))
    .map(({ topic, subscriber, owner, at }): OutsideGrant => ({
      target: topic,
      sid: 'OtherAccountsSubscribe',
      principal: accountRoot(subscriber),
      application: owner,
      at,
    }));
  return [...ofUses, ...ofSubscriptions].filter(({ target }) => !target.existing);
}

function allow(
  { at }: Topic | Queue,
  sid: string,
  principals: readonly string[],
  actions: readonly string[],
  conditions: Statement['conditions'] = new Map(),
): Statement {
  return withPlaces(
    { sid, effect: 'Allow' as const, principals: new Map([['AWS', principals]]), actions, resources: [], conditions },
    at,
  );
}

/** One statement for each kind of use, since a policy holds few. */
export function statementsFor(target: Topic | Queue, grants: readonly OutsideGrant[]): Statement[] {
  const bySid = groupBy(
    grants.filter((grant) => grant.target === target),
    ({ sid }) => sid,
  );
  return sortedBy(bySid, ([sid]) => sid).map(([sid, group]) =>
    allow(target, sid, sortedUnique(group.map(({ principal }) => principal)), actionsOf[sid]),
  );
}

/** What AWS's default policy, which ours replaces, gives the services that publish for the topic's own account. */
function ownAccountStatement(topic: Topic): Statement {
  const owner = new Map([['AWS:SourceOwner', [topic.location.account ?? '']]]);
  return allow(topic, 'OwnAccountPublishes', ['*'], ['sns:Publish'], new Map([['StringEquals', owner]]));
}

/** The statements of each topic that gets a policy. */
export function topicPoliciesOf(topics: readonly Topic[], grants: readonly OutsideGrant[]): Map<Topic, Statement[]> {
  return new Map(
    topics.flatMap((topic): [Topic, Statement[]][] => {
      const [documented, granted] = [topic.settings.policy ?? [], statementsFor(topic, grants)];
      if (topic.owner === undefined || documented.length + granted.length === 0) return [];
      return [[topic, [...(documented.length > 0 ? documented : [ownAccountStatement(topic)]), ...granted]]];
    }),
  );
}
