import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import type { Position } from '../diagnostics/position';
import type { Application, Channel, Operation } from '../documents/model';
import type { Value } from '../input/value';
import { quote } from '../support/text';
import type { Parameters } from './parameters';
import type { Routing } from './routing';

/** One environment's documents, as every platform and the core's own checks see them. */
export interface Run {
  readonly environment: Environment;
  /** References too: model their resources like any others, and the plan of stacks leaves them out. */
  readonly applications: readonly Application[];
  /** Whether this run creates what the application owns. */
  readonly provisions: (owner: string | undefined) => boolean;
  readonly report: Report;
}

/** What one platform has while it reads, models and checks. Nothing here can make a resource. */
export class ModelContext implements Run {
  readonly environment: Environment;
  readonly applications: readonly Application[];
  readonly provisions: Run['provisions'];
  readonly report: Report;
  /** The channels that lead to something or have a diagnostic. The core reports every other channel of the platform. */
  readonly accountedFor = new Set<Channel>();

  constructor(
    run: Run,
    private readonly routing: Routing,
    readonly parameters: Parameters,
  ) {
    this.environment = run.environment;
    this.applications = run.applications;
    this.provisions = run.provisions;
    this.report = run.report;
  }

  /** The channels on a protocol, without those that the environment leaves out. */
  channels(protocol: string): readonly Channel[] {
    return this.routing.channels.get(protocol) ?? [];
  }

  /** The channel's own binding, laid over the one that another platform implies for it. See `Protocol.implies`. */
  bindingOf(channel: Channel, protocol: string): Value | undefined {
    return this.routing.impliedBindings.get(channel)?.get(protocol) ?? channel.bindings.get(protocol);
  }

  /** The operations that read the channel's queue, if another platform stands in front of it. See `Protocol.queueReaders`. */
  queueReaders(channel: Channel): ReadonlySet<Operation> | undefined {
    return this.routing.queueReaders.get(channel);
  }

  /** Says why a channel leads to nothing. */
  explain(channel: Channel, reason: string, hint: string, at: Position = channel.at): void {
    this.accountedFor.add(channel);
    this.report(codes['no-resource'], at, `Channel ${quote(channel.key)} ${reason}.`, hint);
  }
}
