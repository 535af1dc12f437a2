import { codes } from '../../diagnostics/codes';
import type { ModelContext } from '../../model/context';
import { quote } from '../../support/text';
import { loginIdentity } from './adoption';
import { solaceCodes } from './codes';
import type { Client, Queue, Vpn } from './model';
import { solaceSetting, solaceUsername } from './settings';

function noteQueue({ report }: ModelContext, queue: Queue, { clients }: Vpn): void {
  const { name, at, settings, readers, user, deadMsgQueue } = queue;
  const subject = `Solace queue ${quote(name)}`;
  if (queue.isLimitedByProfile) {
    const message =
      "The production profile's dead message queues need broker 10.25.10 or later. The apply fails on an older broker, which would discard messages that are not marked DMQ-eligible.";
    const hint =
      'For an older broker, have every sender mark its messages as DMQ-eligible and set maxRedeliveryCount under defaults.solaceQueue, or set production.deadLetters to false.';
    report(solaceCodes['solace-broker-version'], queue.owner?.at ?? at, message, hint);
  }
  if (deadMsgQueue && settings.deadMsgQueue === undefined) {
    const message = `Nothing names the dead message queue of ${subject}, so it is called ${quote(deadMsgQueue.text)}.`;
    const hint = `To confirm that name, add deadMsgQueue: ${quote(deadMsgQueue.text)} to the queue's x-infra.`;
    report(codes['assumed-default'], at, message, hint);
  }
  if (queue.holdsDeadMessages || readers.length === 0) return;
  if (queue.isAdopted && settings.owner === undefined && settings.permission === undefined) {
    const username = clients.get(user?.name ?? '')?.username ?? '';
    const message = `${subject} is adopted and keeps its owner and permission, which may not let ${quote(username)} read it.`;
    const hint = `To hand it to that client, set "owner" under overrides.solaceQueue.${quote(name)}.`;
    report(codes['not-adopted'], at, message, hint);
  } else if (!queue.isAdopted && settings.accessType === undefined) {
    const message = `${subject} has no accessType, so it is exclusive: one consumer gets all messages, and the others stand by.`;
    const hint =
      'To confirm that, add accessType: exclusive to the queue. With nonexclusive, consumers share the work.';
    report(codes['assumed-default'], at, message, hint);
  }
}

function noteClient({ environment, report }: ModelContext, vpn: string, client: Client): void {
  const {
    application: { name, at },
    username,
    aclProfile,
  } = client;
  if (environment.forApplication(name, solaceUsername) === undefined) {
    const message = `No client username is configured for ${quote(name)}, so it must log in as ${quote(username)}.`;
    report(
      codes['assumed-default'],
      at,
      message,
      `To confirm or change that, set applications.${name}.solaceUsername in asyncapi-tf.yaml.`,
    );
  }
  const isAdopted = environment.adopts(loginIdentity([vpn, name]));
  if (aclProfile === undefined || isAdopted || environment.get(solaceSetting)?.clientProfile !== undefined) return;
  const message = 'Clients get the client profile "default", which in a new VPN allows no guaranteed messaging.';
  report(
    codes['assumed-default'],
    at,
    message,
    'Set solace.clientProfile in asyncapi-tf.yaml to a client profile that allows guaranteed messaging.',
  );
}

/** Tells what is assumed, and what adoption leaves as it is. */
export function note(context: ModelContext, vpn: Vpn): void {
  for (const queue of vpn.queues.values()) if (queue.owner?.provisioned) noteQueue(context, queue, vpn);
  for (const client of vpn.clients.values()) if (client.application.provisioned) noteClient(context, vpn.name, client);
}
