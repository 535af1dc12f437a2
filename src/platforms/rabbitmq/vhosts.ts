import { codes } from '../../diagnostics/codes';
import { suggest } from '../../diagnostics/nearest';
import type { Position } from '../../diagnostics/position';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { checkedName } from '../../model/names';
import { placeOf } from '../../shapes';
import { getOrAdd, groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { Text } from '../../terraform/values';
import { amqpCodes } from './codes';
import { defaultVhost, nameRule } from './names';
import { rabbitmqSetting } from './settings';

export interface Vhost {
  /** In the documents. */
  readonly name: string;
  readonly physicalName: string;
  /** For the `vhost` argument of what lives in it. */
  readonly reference: Text;
  /** Absent for one that exists. */
  readonly createdAt?: Position;
}

const rule = { ...nameRule('virtual host'), alphabet: 'any characters but @' };

/** Every virtual host of the run. `/` and the configured ones exist, and the others are created where they are needed. */
export class Vhosts {
  private readonly byName = new Map<string, Vhost>();
  private readonly byPhysicalName = new Map<string, Vhost>();
  private readonly existing: ReadonlyMap<string, string>;

  constructor(private readonly context: BuildContext) {
    this.existing = context.environment.get(rabbitmqSetting)?.vhosts ?? new Map();
  }

  get(name: string, at: Position): Vhost {
    return getOrAdd(this.byName, name, () => {
      const physicalName = this.existing.get(name) ?? (name === defaultVhost ? name : undefined);
      const vhost =
        physicalName === undefined ? this.create(name, at) : { name, physicalName, reference: physicalName };
      const first = getOrAdd(this.byPhysicalName, vhost.physicalName, () => vhost);
      if (first !== vhost) {
        const message = `The virtual hosts ${quote(first.name)} and ${quote(name)} are both ${quote(vhost.physicalName)} on the broker.`;
        this.context.report(codes['name-collision'], at, message, 'Give each its own under rabbitmq.vhosts.');
      }
      return vhost;
    });
  }

  /** Deleting a virtual host deletes all that is in it, and creating one that exists takes it over without a word. */
  checkSharing(contents: Iterable<{ vhost: Vhost; node: FlowNode; isBuiltIn?: boolean }>): void {
    const { topology, report } = this.context;
    const isOurs = ({ owner }: { owner?: string }): boolean => this.context.provisions(owner);
    const inUse = new Set(
      [...topology.resources.values()].filter(({ spec }) => isOurs(spec)).map(({ spec }) => spec.args.vhost),
    );
    const foreign = groupBy(
      [...contents].filter(({ node, isBuiltIn }) => !isBuiltIn && !isOurs(node)),
      ({ vhost }) => vhost,
    );
    for (const vhost of this.byName.values()) {
      const { name, physicalName, reference, createdAt } = vhost;
      if (!createdAt || !inUse.has(reference)) continue;
      const node = foreign.get(vhost)?.[0]?.node;
      const lost = node ? `${node.noun} ${quote(node.name)}, which is not` : 'whatever else is in it';
      report(
        amqpCodes['amqp-shared-vhost'],
        node?.at ?? createdAt,
        `Virtual host ${quote(name)} is created here, and destroying it deletes ${lost}.`,
        `If others use it, write ${quote(name)}: ${quote(physicalName)} under rabbitmq.vhosts in asyncapi-tf.yaml. Once it is in the state, "terraform state rm" it first.`,
        { severity: node ? 'warning' : 'note' },
      );
    }
  }

  checkConfiguredNames(): void {
    for (const name of this.existing.keys()) {
      if (name === defaultVhost || this.byName.has(name)) continue;
      const message = `There is no virtual host ${quote(name)}.`;
      this.context.report(
        codes['unknown-name'],
        placeOf(this.existing, name),
        message,
        suggest(name, this.byName.keys()),
      );
    }
  }

  private create(name: string, at: Position): Vhost {
    const physicalName = checkedName(this.context, rule, name, at);
    const resource = this.context.resource({
      type: 'rabbitmq_vhost',
      key: [name],
      args: { name: physicalName },
      at,
      // One stack for each: in a common one, a team's run would delete those that it does not use.
      sharedAs: `vhost-${name}`,
      importId: () => physicalName,
      // These are the operators' to set.
      ignoreChanges: ['default_queue_type', 'description', 'max_connections', 'max_queues', 'tracing'],
    });
    return { name, physicalName, reference: resource.attribute('name'), createdAt: at };
  }
}
