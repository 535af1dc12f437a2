import type { Report } from '../../../diagnostics/diagnostics';
import type { ModelContext } from '../../../model/context';
import { parameterPattern } from '../../../model/parameters';
import { placeOf, type Placed } from '../../../shapes';
import { isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import { checkAtHome } from '../../aws-common/accounts';
import { awsCommonCodes } from '../../aws-common/codes';
import { checkPolicyCounts } from '../../aws-common/iam/identities';
import { checkTags } from '../../aws-common/tags';
import { mqttCodes } from '../codes';
import type { Iot, IotClient } from '../model';
import type { Client } from '../read/clients';
import type { Resources } from '../resources';
import { hole, reportTopic, type Topic } from '../topic';
import { checkWildcards } from './iot-wildcards';

const week = 604_800;
const subscriptionsPerConnection = 50;
const policiesPerCertificate = 10;

/** What AWS IoT Core does with a number outside the range. */
const ranges = {
  keepAlive: { min: 30, max: 1200, effect: 'limits it to between 30 and 1200 seconds, and treats 0 as 1200' },
  sessionExpiryInterval: {
    min: 0,
    max: 3600,
    effect: `drops a session and its messages after 3600 seconds, or at most ${week} with a raised quota`,
  },
  maximumPacketSize: { min: 1, max: 131_072, effect: 'carries no message over 131072 bytes' },
  messageExpiryInterval: { min: 1, max: week, effect: `limits it to between 1 and ${week} seconds` },
};

type Amounts = Partial<Record<keyof typeof ranges, readonly number[]>>;

function checkAmounts(binding: Amounts & Placed, report: Report): void {
  for (const [key, { min, max, effect }] of Object.entries(ranges)) {
    const outside = binding[key as keyof Amounts]?.findLast((amount) => amount < min || amount > max);
    if (outside === undefined) continue;
    const message = `${quote(key)} asks for ${outside}, and AWS IoT Core ${effect}.`;
    report(mqttCodes['mqtt-broker-limit'], placeOf(binding, key), message, `Use ${min} to ${max}.`);
  }
}

function checkQos(binding: ({ readonly qos?: number } & Placed) | undefined, report: Report): void {
  if (binding?.qos !== 2) return;
  report(
    mqttCodes['mqtt-unsupported-qos'],
    placeOf(binding, 'qos'),
    'AWS IoT Core does not support QoS 2, and never acknowledges such a publish or subscription.',
    'Use qos 1, and let receivers tolerate duplicates.',
  );
}

/**
 * What a policy would take for a wildcard or a variable. AWS documents its escapes as `$(*)` for IoT and as `${*}` for
 * IAM, and the wrong one would either grant more or match nothing, so neither is written.
 */
function policySyntaxIn(text: string): string | undefined {
  const found = /[*?]|\$[{(]/.exec(text.replace(parameterPattern, '{}'))?.[0];
  return found && `contains ${quote(found)}, which an IoT policy would read as a wildcard or a variable`;
}

function checkTopic({ address, levels, share, at }: Topic, report: Report): void {
  const refuse = (what: string, hint: string): void => reportTopic(report, address, at, [what, hint]);
  const syntax = policySyntaxIn(`${share?.replaceAll(hole, '{}') ?? ''}/${address}`);
  if (syntax) refuse(syntax, 'Remove it, or write a {parameter} for what varies.');
  // The prefix of Basic Ingest counts towards neither limit.
  const counted = levels[0] === '$aws' && levels[1] === 'rules' ? levels.slice(3) : levels;
  const bytes = Buffer.byteLength(counted.join('/'));
  if (counted.length > 8) refuse(`has ${counted.length} levels, and AWS IoT Core allows 8`, 'Merge some levels.');
  if (bytes > 256) refuse(`has ${bytes} bytes, and AWS IoT Core allows 256`, 'Shorten it.');
  if (address.startsWith('$') && levels[0] !== '$aws')
    refuse('starts with $, which AWS IoT Core reserves for its own $aws topics', 'Remove the $.');
}

function checkIds({ application: { name, at, provisioned }, ids, ownParameters }: Client, report: Report): void {
  if (provisioned && ids.length + ownParameters.size === 0) {
    const message = `${quote(name)} may connect with any client id, and so could disconnect other clients.`;
    const hint = `Set clientId in its server's mqtt binding, such as '${name}-{instance}'.`;
    report(mqttCodes['mqtt-any-client-id'], at, message, hint);
  }
  const [own] = ownParameters;
  for (const { text, at } of ids) {
    const refuse = (what: string, hint: string): void =>
      report(mqttCodes['mqtt-invalid-client-id'], at, `The client id ${quote(text)} ${what}.`, hint);
    const syntax = policySyntaxIn(text);
    if (syntax) refuse(syntax, 'Remove it, or write a {parameter} for what varies.');
    else if (Buffer.byteLength(text.replace(parameterPattern, '_')) > 128)
      refuse('is longer than 128 bytes', 'Shorten it.');
    else if (/^\$|\p{Cc}/u.test(text)) refuse('starts with $ or contains a control character', 'Remove that.');
    else if (own !== undefined && ![...ownParameters].some((name) => text === `{${name}}`))
      refuse("must be the thing's name, since clientParameter is set", `Write '{${own}}', or remove clientId.`);
  }
}

function checkLimits(client: Client, report: Report): void {
  const { application, connections, accesses } = client;
  const operations = [...client.operations.values()].filter(isDefined);
  for (const binding of [...connections, ...operations]) checkAmounts(binding, report);
  for (const binding of [...connections.map(({ lastWill }) => lastWill), ...operations]) checkQos(binding, report);
  for (const { topic } of accesses) checkTopic(topic, report);
  checkIds(client, report);
  const { size } = new Set(accesses.filter(({ action }) => action === 'receive').map(({ topic }) => topic.address));
  if (size <= subscriptionsPerConnection) return;
  report(
    mqttCodes['mqtt-broker-limit'],
    application.at,
    `${quote(application.name)} receives on ${size} topics, and AWS IoT Core allows a connection ${subscriptionsPerConnection} subscriptions.`,
    'Use wildcards, or several connections.',
  );
}

export function checkIot(context: ModelContext, { clients }: Iot): void {
  for (const client of clients) checkLimits(client, context.report);
  for (const { application } of clients)
    checkAtHome(context, 'the clients of AWS IoT', application.name, application.at);
  if (clients.length > 0) checkTags(context);
  checkWildcards(clients, context.report);
}

function checkPolicyCount({ application, principals }: IotClient, count: number, report: Report): void {
  const { name, at, provisioned } = application;
  if (!provisioned) return;
  if (count > policiesPerCertificate) {
    const message = `${quote(name)} needs ${count} IoT policies, and a certificate can have at most ${policiesPerCertificate}.`;
    const hint = 'Cover several topics with one {parameter}, or split the application.';
    report(awsCommonCodes['policy-too-large'], at, message, hint);
  } else if (count > 1 && principals.length === 0) {
    const message = `${quote(name)} needs ${count} IoT policies, and a certificate that lacks one of them loses those topics.`;
    const hint = `Attach all of them to each certificate. Terraform does that if you set applications.${name}.iotPrincipals in asyncapi-tf.yaml.`;
    report(mqttCodes['mqtt-policy-split'], at, message, hint);
  }
}

export function checkSizes(context: ModelContext, { iot }: Resources): void {
  for (const { client, names } of iot) checkPolicyCount(client, names.length, context.report);
  checkPolicyCounts(context, iot.map(({ ofRole }) => ofRole).filter(isDefined));
}
