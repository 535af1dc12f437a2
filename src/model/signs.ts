import type { Channel } from '../documents/model';
import { quote } from '../support/text';

/** The hosts and addresses that can only be those of one cloud service. */
const services = [
  {
    protocol: 'sqs',
    name: 'SQS',
    host: /^(sqs(-fips)?\.[^/]+|([^./]+\.)?queue)\.(amazonaws\.com(\.cn)?|api\.aws)(:\d+)?$/i,
    address: /^(arn:[\w-]+:sqs:|https:\/\/sqs[.-][^/]+\.amazonaws\.com)/,
  },
  {
    protocol: 'sns',
    name: 'SNS',
    host: /^sns(-fips)?\.[^/]+\.(amazonaws\.com(\.cn)?|api\.aws)(:\d+)?$/i,
    address: /^arn:[\w-]+:sns:/,
  },
  {
    protocol: 'googlepubsub',
    name: 'Pub/Sub',
    host: /^([\w-]+-)?pubsub\.googleapis\.com(:\d+)?$/i,
    address: /^\/\/pubsub\.googleapis\.com\//,
  },
];

export interface Sign {
  /** A clause, such as `its address is one of SQS`. */
  readonly evidence: string;
  readonly hint: string;
}

/** What shows that a channel is on another protocol than those that it states. */
export function signOf({ address, servers }: Channel, stated: ReadonlyMap<string, unknown>): Sign | undefined {
  if (services.some(({ protocol }) => stated.has(protocol))) return undefined;
  const addressed = services.find((service) => service.address.test(address));
  for (const { protocol, name, host } of addressed ? [addressed] : services) {
    const binding = `"bindings: { ${protocol}: {} }" to the channel.`;
    const server = servers.find((candidate) => host.test(candidate.host));
    if (server) {
      const hint = `Set "protocol: ${protocol}" on the server ${quote(server.name)}, or add ${binding}`;
      return { evidence: `its server's host belongs to ${name}`, hint };
    }
    if (addressed) return { evidence: `its address belongs to ${name}`, hint: `Add ${binding}` };
  }
  return undefined;
}
