import { endpointUrl, providerVersion } from '../../config/common';
import type { AdoptionIdentity } from '../../config/environment';
import { setting } from '../../config/settings';
import { described, flag, matching, object } from '../../shapes';

export const defaultVpn = 'default';
export const vpnPattern = /^[^*?\p{Cc}]{1,32}$/u;
export const vpnExpected = '1 to 32 characters other than * and ?';
export const clientUsername = matching(/^[^*?\p{Cc}]{1,189}$/u, '1 to 189 characters other than * and ?');

/** Names are unique only within a VPN, so the type of a queue's node tells which. */
export const queueType = (vpn: string): string => (vpn === defaultVpn ? 'solace' : `solace@${vpn}`);
export const queueIdentity = (vpn: string, name: string): AdoptionIdentity => ({
  id: `${queueType(vpn)}:${name}`,
  name,
});

export const solaceSetting = setting(
  'solace',
  object({
    url: described("The broker's SEMP address. Default: the Terraform variable solace_url.", endpointUrl),
    msgVpn: described(
      "The message VPN for every resource, whatever the documents' servers say. Changing it replaces the queues.",
      matching(vpnPattern, vpnExpected),
    ),
    clients: described('Whether each application gets an ACL profile and a client username. Default: true.', flag),
    passwords: described(
      'Whether client usernames get passwords, from sensitive variables. Turn it off where the VPN authenticates by certificate, OAuth or LDAP. Default: true.',
      flag,
    ),
    clientProfile: described(
      'An existing client profile that allows guaranteed messaging. Default: the one called default.',
      matching(/^(?=.{1,32}$)#?[\w-]+$/, 'at most 32 letters, digits, _ and -'),
    ),
    insecureSkipVerify: described("Accept any certificate from the broker's SEMP address. Default: false.", flag),
    providerVersion,
  }),
);

export const solaceUsername = setting(
  'solaceUsername',
  described("The application's client username, used as written. Default: its name, after namePrefix.", clientUsername),
);
