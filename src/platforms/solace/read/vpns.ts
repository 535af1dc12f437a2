import { codes } from '../../../diagnostics/codes';
import type { Channel, Server } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { parameterPattern } from '../../../model/parameters';
import { placeOf } from '../../../shapes';
import { getOrAdd, isDefined, sortedUnique } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import { solaceServer } from '../bindings';
import { solaceCodes } from '../codes';
import { checkProduct } from '../limits';
import { defaultVpn, solaceSetting, vpnExpected, vpnPattern } from '../settings';

function vpnOfServer({ environment, report }: ModelContext, server: Server): string | undefined {
  const written = server.bindings.get('solace');
  const binding = written && solaceServer.read(written);
  if (binding?.msgVpn === undefined) return undefined;
  const at = placeOf(binding, 'msgVpn');
  const vpn = binding.msgVpn.replace(parameterPattern, (whole, name: string) => {
    const value = environment.variables.get(name) ?? server.source.get('variables').get(name).get('default').text;
    if (value === undefined) {
      const hint = `Pass --var ${name}=VALUE, give the server's variable a default, or set solace.msgVpn.`;
      report(codes['unresolved-parameter'], at, `The message VPN has no name while {${name}} has no value.`, hint);
    }
    return value ?? whole;
  });
  if (!vpnPattern.test(vpn))
    report(codes['illegal-name'], at, `${quote(vpn)} cannot name a message VPN.`, `Use ${vpnExpected}.`);
  return vpn;
}

/**
 * The VPNs of each channel: the configured one, else its servers', else the only one that any channel is in.
 * References count, so that a team's own run comes to the same VPN as everyone's.
 */
export function vpnsOf(context: ModelContext, channels: readonly Channel[]): Map<Channel, string[]> {
  const { report } = context;
  const configured = context.environment.get(solaceSetting)?.msgVpn;
  if (configured !== undefined) return new Map(channels.map((channel) => [channel, [configured]]));

  const byServer = new Map<Server, string[]>();
  const ofServer = (server: Server): string[] =>
    getOrAdd(byServer, server, () => [vpnOfServer(context, server)].filter(isDefined));
  const vpns = new Map(channels.map((channel) => [channel, sortedUnique(channel.servers.flatMap(ofServer))]));
  const named = sortedUnique([...byServer.values()].flat());
  const naming = "Set msgVpn in a server's solace binding, or solace.msgVpn in asyncapi-tf.yaml.";
  for (const [channel, own] of vpns) {
    const { name, at } = channel.application;
    if (own.length > 1) {
      checkProduct(at, [own.length, 'message VPNs'], [channel.application.channels.length, 'channels']);
      const message = `${quote(name)} has channels in the message VPNs ${listed(own.map(quote), 'and')}, so all of them must exist on the same broker.`;
      report(
        solaceCodes['solace-several-vpns'],
        at,
        message,
        'To use only one, limit "servers" in asyncapi-tf.yaml or on the channel.',
      );
    } else if (own.length === 0 && named.length > 1) {
      const message = `Channel ${quote(channel.key)} could be in the message VPN ${listed(named.map(quote))}.`;
      report(solaceCodes['solace-ambiguous-vpn'], channel.at, message, naming);
      context.accountedFor.add(channel);
    } else if (own.length === 0) {
      if (named.length === 0)
        report(solaceCodes['solace-default-vpn'], at, `${quote(name)} is put in the message VPN "default".`, naming);
      own.push(named[0] ?? defaultVpn);
    }
  }
  return vpns;
}
