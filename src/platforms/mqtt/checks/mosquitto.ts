import { codes } from '../../../diagnostics/codes';
import type { Report } from '../../../diagnostics/diagnostics';
import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import { mqttCodes } from '../codes';
import type { Mosquitto } from '../model';
import { reportFor } from '../read';
import type { Access, Client } from '../read/clients';
import { mosquittoUsers } from '../settings';
import { filledLevels, filterText, hole, isPartlyOpen, reportTopic } from '../topic';

const maxLevels = 200;

function checkAccess({ ownParameters }: Client, { action, topic }: Access, report: Report): void {
  const { address, at } = topic;
  const levels = filledLevels(topic, (name) => (ownParameters.has(name) ? `{${name}}` : hole));
  const filter = filterText(levels);
  const refuse = (what: string, hint: string): void => reportTopic(report, address, at, [what, hint]);
  if (/^ | $/.test(filter)) refuse('starts or ends with a space, which an ACL file cannot express', 'Remove it.');
  if (levels.length > maxLevels)
    refuse(`has ${levels.length} levels, and Mosquitto allows ${maxLevels}`, 'Merge some levels.');
  if (action === 'send' && address.startsWith('$SYS'))
    refuse('is one that only Mosquitto itself publishes to', 'Use a topic outside $SYS.');
  if (!levels.some(isPartlyOpen)) return;
  report(
    mqttCodes['mqtt-wider-access'],
    at,
    `Mosquitto has no wildcard for a part of a level, so ${quote(address)} is allowed as ${quote(filter)}.`,
    'Give the parameter a level of its own, an enum, or a value in "variables".',
  );
}

function checkUsers({ environment }: ModelContext, { application, ownParameters }: Client, report: Report): void {
  const { name, provisioned, at } = application;
  const configured = environment.forApplication(name, mosquittoUsers);
  const setting = `applications.${name}.mosquittoUsers`;
  if (!provisioned && !configured) {
    report(
      mqttCodes['mqtt-reference-included'],
      at,
      `${quote(name)} is a reference, but it is included in the ACL file, because Mosquitto has only one such file for all applications.`,
      `If it is not on this broker, set ${setting} to [].`,
    );
  }
  if (!configured && ownParameters.size > 0) {
    const message = `Each client of ${quote(name)} needs its own Mosquitto user, but none is listed, so only the user ${quote(name)} gets access.`;
    report(mqttCodes['mqtt-no-users'], at, message, `List the user of each client in ${setting}.`);
  } else if (!configured && provisioned) {
    const message = `No Mosquitto users are configured for ${quote(name)}, so it must log in as ${quote(name)}.`;
    report(codes['assumed-default'], at, message, `To confirm or change that, list its users in ${setting}.`);
  }
  if (configured?.length === 0) {
    const message = `${quote(name)} has no Mosquitto user, so it gets no access.`;
    report(codes['no-resource'], placeOf(configured), message, `To give it access, list its users in ${setting}.`);
  }
  for (const [index, user] of configured?.entries() ?? []) {
    if (!configured || ownParameters.size === 0 || !user.includes('/')) continue;
    const message = `The username ${quote(user)} contains a slash, so it cannot replace a parameter in the topics of ${quote(name)}.`;
    report(codes['invalid-config'], placeOf(configured, index), message, 'Rename the user.');
  }
}

export function checkMosquitto(context: ModelContext, mosquitto: Mosquitto): void {
  for (const client of mosquitto.clients) {
    const report = reportFor(context, mosquitto, client.application);
    checkUsers(context, client, report);
    if (client.users.length > 0) for (const access of client.accesses) checkAccess(client, access, report);
  }
}
