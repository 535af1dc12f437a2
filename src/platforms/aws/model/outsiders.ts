import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { withPlaces } from '../../../shapes';
import { groupBy, sortedBy, sortedUnique } from '../../../support/collections';
import { accountRoot, callerOf, inOtherAccount, type AwsLocation } from '../../aws-common/accounts';
import type { Statement } from '../../aws-common/iam/statements';
import { queueActions } from '../actions';
import { receivesAlerts } from './alarms';
import { plainHttpDenial, wantsForeignStatements, writtenStatements } from './profile';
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
): Statement {
  return withPlaces(
    {
      sid,
      effect: 'Allow' as const,
      principals: new Map([['AWS', principals]]),
      actions,
      resources: [],
      conditions: new Map(),
    },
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

export interface TopicPolicy {
  readonly statements: readonly Statement[];
  /** No document replaces AWS's default policy, so services still publish for the topic's own account. */
  readonly admitsOwnAccount: boolean;
  readonly admitsAlarms: boolean;
}

/** Nothing for a topic that keeps AWS's default policy. */
export function topicPolicyOf(
  context: ModelContext,
  home: AwsLocation,
  topic: Topic,
  grants: readonly OutsideGrant[],
): TopicPolicy | undefined {
  const statements = [
    ...writtenStatements(topic),
    ...statementsFor(topic, grants),
    ...plainHttpDenial(context.environment, topic),
  ];
  const admitsAlarms = receivesAlerts(context.environment, home, topic);
  const { policy, policyDocument } = topic.settings;
  if (topic.owner === undefined || (statements.length === 0 && !admitsAlarms && !policyDocument)) return undefined;
  return {
    statements,
    admitsOwnAccount: !policy?.length && !policyDocument && !wantsForeignStatements(topic),
    admitsAlarms,
  };
}
