import { catalogue } from '../../diagnostics/catalogue';

export const solaceCodes = catalogue({
  'solace-default-vpn': ['note', 'Nothing names a message VPN, so the one called `default` is used.'],
  'solace-ambiguous-vpn': ['fatal', 'A channel names no message VPN, and other channels are in several.'],
  'solace-several-vpns': [
    'warning',
    'A channel is on servers with different message VPNs, so its resources are created in each.',
  ],
  'solace-invalid-topic': ['fatal', 'Solace refuses a topic or a subscription.'],
  'solace-suspect-topic': [
    'warning',
    'Solace accepts a topic, but it is probably a mistake: it has a misplaced wildcard, an empty level or a reserved prefix.',
  ],
  'solace-topic-widened': [
    'warning',
    'Text follows a `{parameter}` within a level, where Solace has no wildcard, so more topics match than the address says.',
  ],
  'solace-shared-queue': [
    'warning',
    'Several applications read one queue. Solace can allow that only by letting every client of the message VPN consume.',
  ],
  'solace-unread-queue': ['note', 'No application reads a queue, so only the one that declares it may bind to it.'],
  'solace-broker-version': ['note', 'The dead message queues of the production profile need broker 10.25.10 or later.'],
  'solace-last-value-queue': ['warning', 'A spool limit of 0 makes a queue keep nothing but its newest message.'],
});
