import { codes } from '../../../diagnostics/codes';
import type { Report } from '../../../diagnostics/diagnostics';
import type { Application } from '../../../documents/model';
import { localFile, localFileName } from '../../../model/broker-files';
import { granteesOf } from '../../../model/grants';
import type { BuildContext } from '../../../model/legacy';
import { placeOf } from '../../../shapes';
import { sortedUnique } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import type { Access, Client } from '../clients';
import { mqttCodes } from '../codes';
import { mosquittoUsers, mqttSetting } from '../settings';
import { filledLevels, filterText, hole, isPartlyOpen, reportTopic } from '../topic';
import { aclText, asUser, header } from './acl';
import { aclFile, configFile } from './risks';

const maxLevels = 200;

/**
 * What lies wholly in references is taken for other teams' business. But the ACL file depends on them, so their faults
 * also point at a document that writes it.
 */
export function reportForAcl(
  { report, environment }: BuildContext,
  { name, provisioned }: Application,
  writer: Application,
): Report {
  if (provisioned || environment.forApplication(name, mosquittoUsers)?.length === 0) return report;
  const related = [{ at: writer.at, message: 'This application is in the same ACL file.' }];
  return (code, at, message, hint, options) => report(code, at, message, hint, { related, ...options });
}

function checkAccess({ ownParameters, report }: Client, { action, topic }: Access): void {
  const { address, at } = topic;
  const levels = filledLevels(topic, (name) => (ownParameters.has(name) ? `{${name}}` : hole));
  const filter = filterText(levels);
  if (/^ | $/.test(filter))
    reportTopic(report, address, at, ['starts or ends with a space, which an ACL file cannot say', 'Remove it.']);
  if (levels.length > maxLevels)
    reportTopic(report, address, at, [
      `has ${levels.length} levels, and Mosquitto allows ${maxLevels}`,
      'Merge some levels.',
    ]);
  if (action === 'send' && address.startsWith('$SYS'))
    reportTopic(report, address, at, ['is one that only Mosquitto itself publishes to', 'Use a topic outside $SYS.']);
  if (!levels.some(isPartlyOpen)) return;
  report(
    mqttCodes['mqtt-wider-access'],
    at,
    `Mosquitto has no wildcard for a part of a level, so ${quote(address)} is allowed as ${quote(filter)}.`,
    'Give the parameter a level of its own, an enum, or a value in "variables".',
  );
}

function usersOf({ environment }: BuildContext, { application, ownParameters, report }: Client): string[] {
  const { name, provisioned, at } = application;
  const configured = environment.forApplication(name, mosquittoUsers);
  const setting = `applications.${name}.mosquittoUsers`;
  if (!provisioned && !configured) {
    report(
      mqttCodes['mqtt-reference-included'],
      at,
      `${quote(name)} is only a reference, and is in the ACL file all the same: Mosquitto has one for everyone.`,
      `If it is not on this broker, set ${setting} to [].`,
    );
  }
  if (!configured && ownParameters.size > 0) {
    const message = `Each client of ${quote(name)} has topics of its own, and only the user ${quote(name)} gets any.`;
    report(mqttCodes['mqtt-no-users'], at, message, `List the user of each client in ${setting}.`);
  }
  if (configured?.length === 0) {
    const message = `${quote(name)} has no Mosquitto user, so it gets no access.`;
    report(codes['no-resource'], placeOf(configured), message, `If it should, list its users in ${setting}.`);
  }
  for (const [index, user] of configured?.entries() ?? []) {
    if (!configured || ownParameters.size === 0 || !user.includes('/')) continue;
    const message = `The user ${quote(user)} stands for a parameter in the topics of ${quote(name)}, and holds a slash.`;
    report(codes['invalid-config'], placeOf(configured, index), message, 'Rename the user.');
  }
  return sortedUnique(configured ?? [name]);
}

/** Whether the broker keeps messages for or from this client, which a restart would lose. */
function keepsMessages({ accesses, connections }: Client): boolean {
  return (
    accesses.some(({ retains }) => retains) ||
    connections.some(
      ({ cleanSession, sessionExpiryInterval }) => cleanSession === false || sessionExpiryInterval?.some(Boolean),
    )
  );
}

function configText(context: BuildContext, clients: readonly Client[]): string {
  const { folder, aclPath } = context.environment.get(mqttSetting) ?? {};
  const brokerFolder = folder?.startsWith('/') ? folder.replace(/\/+$/, '') : '/etc/mosquitto';
  const lines = [
    header,
    'allow_anonymous false',
    `acl_file ${aclPath ?? `${brokerFolder}/${localFileName(context, aclFile.ending)}`}`,
    ...(clients.some(keepsMessages) ? ['persistence true'] : []),
  ];
  return `${lines.join('\n')}\n`;
}

/**
 * A broker has one ACL file, and whoever is not in it is locked out. So references are in it too, and every team's run
 * writes the same bytes.
 */
export function buildMosquitto(context: BuildContext, all: readonly Client[]): Map<Client, Resource[]> {
  const users = new Map(all.map((client) => [client, usersOf(context, client)]));
  const clients = all.filter((client) => users.get(client)?.length);
  for (const client of clients) for (const access of client.accesses) checkAccess(client, access);
  const first = all.find(({ application }) => application.provisioned) ?? all[0];
  if (!first) return new Map();
  const common = {
    folder: context.environment.get(mqttSetting)?.folder,
    at: first.application.at,
    sharedAs: 'mosquitto',
  };
  const grantees = granteesOf(
    [...users].flatMap(([{ application }, names]) => names.map((user) => [asUser(user), application.name] as const)),
  );
  const acl = localFile(context.emit, { ...common, name: aclFile.ending, content: aclText(users), grantees });
  const config = localFile(context.emit, { ...common, name: configFile.ending, content: configText(context, clients) });
  for (const [{ application }, names] of users) {
    context.expose(application.name, 'mosquitto', 'users', names);
    context.expose(application.name, 'mosquitto', 'aclFile', acl.attribute('filename'));
    context.expose(application.name, 'mosquitto', 'configFile', config.attribute('filename'));
  }
  return new Map(clients.map((client) => [client, [acl]]));
}
