import { shrinkage, when, type Finding, type Grant, type ResourceRisks } from '../../model/risks';
import { always, compared, doubtful, harmless, judged, type ArgumentVerdict } from '../../model/verdicts';
import type { JsonObject } from '../../support/json';
import { numberOf } from '../../terraform/arguments';
import { topicFilter } from './matching';
import { isException } from './topics';

const inVpn = (what: string, name: unknown, args: JsonObject): string =>
  `${what} ${String(name)} in ${String(args.msg_vpn_name)}`;

const lifetimeOf = (args: JsonObject): number =>
  (args.respect_ttl_enabled === true && numberOf(args.max_ttl, 0)) || Infinity;
const dmqOf = ({ dead_msg_queue: name }: JsonObject): unknown => (name === '#DEAD_MSG_QUEUE' ? undefined : name);

function assessQueue(before: JsonObject, after: JsonObject): Finding[] {
  const both = (key: string, fallback: number): [number, number] => [
    numberOf(before[key], fallback),
    numberOf(after[key], fallback),
  ];
  const [sizeWas, sizeIs] = both('max_msg_size', 10_000_000);
  const [partitionsWere, partitionsAre] = both('partition_count', 0);
  const [triesWere, triesAre] = both('max_redelivery_count', 0);
  const [bindsWere, bindsAre] = both('max_bind_count', 1000);
  const startsExpiring = before.respect_ttl_enabled !== true && after.respect_ttl_enabled === true;
  return [
    ...shrinkage('the time to live', lifetimeOf(before), lifetimeOf(after), 'seconds'),
    ...when(
      startsExpiring && lifetimeOf(after) === Infinity,
      'data-loss',
      'messages expire from now on, at the time that their sender sets',
    ),
    ...shrinkage('the spool limit', ...both('max_msg_spool_usage', 5000), 'MB'),
    ...when(
      partitionsAre < partitionsWere,
      'data-loss',
      `${partitionsWere - partitionsAre} of its partitions are deleted, with their messages`,
    ),
    ...when(partitionsWere === 0 && partitionsAre > 0, 'data-loss', 'it becomes partitioned, so drain it first'),
    ...when(
      dmqOf(before) && !dmqOf(after),
      'data-loss',
      'it loses its dead message queue, so dead messages are discarded',
    ),
    ...when(
      !dmqOf(after) && (triesAre || Infinity) < (triesWere || Infinity),
      'data-loss',
      `messages are discarded after ${triesAre} redeliveries`,
    ),
    ...when(
      !dmqOf(after) && before.redelivery_enabled !== false && after.redelivery_enabled === false,
      'data-loss',
      'messages are discarded after their first delivery',
    ),
    ...when(
      before.respect_dmq_eligible_enabled !== true && after.respect_dmq_eligible_enabled === true && dmqOf(after),
      'data-loss',
      'dead messages are discarded unless their sender marked them as eligible',
    ),
    ...when(
      before.reject_msg_to_sender_on_discard_behavior !== 'never' &&
        after.reject_msg_to_sender_on_discard_behavior === 'never',
      'data-loss',
      'senders no longer learn that a message was discarded',
    ),
    ...when(bindsAre < bindsWere, 'delivery', `only ${bindsAre} consumers may bind, where ${bindsWere} could`),
    ...when(
      after.max_delivered_unacked_msgs_per_flow === 0 && before.max_delivered_unacked_msgs_per_flow !== 0,
      'delivery',
      'consumers may hold no unacknowledged message, so nothing is delivered',
    ),
    ...when(sizeIs < sizeWas, 'delivery', `messages over ${sizeIs} bytes are refused, where the limit was ${sizeWas}`),
    ...when(
      before.access_type === 'non-exclusive' && after.access_type !== 'non-exclusive',
      'delivery',
      'it becomes exclusive, so all consumers but one stop receiving',
    ),
    ...when(
      before.owner && after.owner !== before.owner && !letsOthersConsume(after),
      'delivery',
      `${String(before.owner)} may no longer consume`,
    ),
    ...when(letsOthersConsume(before) && !letsOthersConsume(after), 'delivery', 'only its owner may still consume'),
    ...when(
      before.ingress_enabled === true && after.ingress_enabled !== true,
      'delivery',
      'it stops accepting messages',
    ),
    ...when(
      before.egress_enabled === true && after.egress_enabled !== true,
      'delivery',
      'it stops delivering messages',
    ),
  ];
}

/** Each includes those before it. */
const permissions = ['read-only', 'consume', 'modify-topic', 'delete'];
const letsOthersConsume = ({ permission }: JsonObject): boolean => permissions.indexOf(String(permission)) > 0;

function grantsOfQueue(args: JsonObject): Grant[] {
  const on = inVpn('queue', args.queue_name, args);
  const forAll = permissions.slice(0, permissions.indexOf(String(args.permission)) + 1);
  return [
    ...(args.owner ? [{ who: `client ${String(args.owner)}`, action: 'own', on }] : []),
    ...forAll.map((action) => ({ who: 'every client of the VPN', action, on })),
  ];
}

function exceptionRisks(action: 'publish' | 'subscribe'): ResourceRisks {
  return {
    noun: `${action} permission`,
    verdicts: [],
    replacedBy: 'any',
    grants: (args) => [
      {
        who: `ACL profile ${String(args.acl_profile_name)}`,
        action,
        on: inVpn('topic', args[`${action}_topic_exception`], args),
      },
    ],
  };
}

function defaultAction(argument: string, what: string, fallback: string): ArgumentVerdict {
  return judged(argument, ['delivery', 'access'], (before, after) => {
    const [was, is] = [before, after].map((profile) => (profile[argument] ?? fallback) === 'allow');
    return when(was !== is, is ? 'access' : 'delivery', `its clients may ${is ? '' : 'no longer '}${what}`);
  });
}

export const solaceRisks: Record<string, ResourceRisks> = {
  solacebroker_msg_vpn_queue: {
    noun: 'Solace queue',
    replacedBy: ['msg_vpn_name', 'queue_name'],
    holdsMessages: () => true,
    grants: grantsOfQueue,
    identifiedBy: ['msg_vpn_name', 'queue_name'],
    verdicts: [
      harmless(`consumer_ack_propagation_enabled delivery_count_enabled delivery_delay event_*_threshold partition_rebalance_*
        redelivery_delay_* respect_msg_priority_enabled`),
      judged(
        `respect_ttl_enabled max_ttl max_msg_spool_usage partition_count dead_msg_queue max_redelivery_count redelivery_enabled
        respect_dmq_eligible_enabled reject_msg_to_sender_on_discard_behavior`,
        'data-loss',
        assessQueue,
      ),
      judged(
        'max_msg_size max_bind_count max_delivered_unacked_msgs_per_flow access_type ingress_enabled egress_enabled',
        'delivery',
        assessQueue,
      ),
      judged('owner permission', ['delivery', 'access'], assessQueue),
      doubtful(
        'reject_low_priority_msg_*',
        'delivery',
        'messages of low priority may be refused',
        'check the priorities that senders use',
      ),
    ],
  },
  solacebroker_msg_vpn_queue_subscription: {
    noun: 'queue subscription',
    verdicts: [],
    replacedBy: 'any',
    carriesMessages: true,
    filter: ({ subscription_topic: topic }) =>
      typeof topic === 'string' && !isException(topic) ? topicFilter(topic) : undefined,
  },
  solacebroker_msg_vpn_acl_profile: {
    noun: 'ACL profile',
    replacedBy: ['msg_vpn_name', 'acl_profile_name'],
    identifiedBy: ['msg_vpn_name', 'acl_profile_name'],
    verdicts: [
      compared('publish_topic_default_action subscribe_topic_default_action', ['delivery', 'access']),
      defaultAction('client_connect_default_action', 'connect', 'disallow'),
      defaultAction('subscribe_share_name_default_action', 'use shared subscriptions', 'allow'),
    ],
    grants: (args) =>
      ['publish', 'subscribe']
        .filter((action) => args[`${action}_topic_default_action`] === 'allow')
        .map((action) => ({
          who: `ACL profile ${String(args.acl_profile_name)}`,
          action,
          on: inVpn('topic', '>', args),
        })),
  },
  solacebroker_msg_vpn_acl_profile_publish_topic_exception: exceptionRisks('publish'),
  solacebroker_msg_vpn_acl_profile_subscribe_topic_exception: exceptionRisks('subscribe'),
  solacebroker_msg_vpn_client_username: {
    noun: 'client username',
    replacedBy: ['msg_vpn_name', 'client_username'],
    identifiedBy: ['msg_vpn_name', 'client_username'],
    verdicts: [
      compared('enabled acl_profile_name', ['delivery', 'access']),
      doubtful(
        'client_profile_name',
        'delivery',
        'it gets another client profile',
        'check that the profile allows guaranteed messages',
      ),
      always(
        'guaranteed_endpoint_permission_override_enabled subscription_manager_enabled',
        'access',
        "its permissions on other clients' queues and subscriptions change",
      ),
      judged('password', ['delivery', 'access'], (before, after) => [
        ...when(
          before.password && !after.password,
          'access',
          'its password is removed, so anyone can log in as it if the VPN uses its internal database',
        ),
        ...when(!before.password && after.password, 'delivery', 'clients that lack its new password are refused'),
      ]),
    ],
    grants: (args) =>
      args.enabled === true
        ? [
            {
              who: `client ${String(args.client_username)}`,
              action: 'connect',
              on: inVpn('ACL profile', args.acl_profile_name ?? 'default', args),
            },
          ]
        : [],
  },
};
