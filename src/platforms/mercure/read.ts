import type { Position } from '../../diagnostics/position';
import type { Action, Application, Channel, Server } from '../../documents/model';
import type { ModelContext } from '../../model/context';
import { wouldOwn } from '../../model/ownership';
import { parameterPattern } from '../../model/parameters';
import { bindingVersion } from '../../model/protocol';
import { described, flag, object, placeOf } from '../../shapes';
import { quote } from '../../support/text';
import { mercureCodes } from './codes';
import { templateExpression } from './selector';
import { mercureSetting } from './settings';

/** An application publishes or subscribes to the topics of one selector. */
export interface TopicDeclaration {
  readonly application: Application;
  readonly action: Action;
  readonly address: string;
  readonly channel: Channel;
  readonly at: Position;
}

export interface Declarations {
  readonly topics: readonly TopicDeclaration[];
  /** Absent if this run installs no hub. `anonymous` has each place that says that subscribers need no token. */
  readonly hub?: { readonly at: Position; readonly anonymous: readonly Pick<Channel, 'application' | 'at'>[] };
}

const serverInfra = object({
  anonymous: described('Lets anyone subscribe without a token, to all updates that are not private.', flag),
});

/** The official binding has no fields. */
export const mercureServer = object({ bindingVersion: bindingVersion('0.1.0'), 'x-infra': serverInfra });

/** Where a server says that subscribers need no token, if it does. */
function anonymousAccessOf({ bindings, source, protocol }: Server): Position | undefined {
  const binding = bindings.get('mercure');
  const inBinding = binding && mercureServer.read(binding)?.['x-infra'];
  if (protocol !== 'mercure') return inBinding?.anonymous ? placeOf(inBinding, 'anonymous') : undefined;
  // The schema of AsyncAPI 3 knows no mercure binding, so `x-infra` may stand on the server itself.
  const infra = [inBinding, serverInfra.read(source.get('x-infra'))].find((each) => each?.anonymous !== undefined);
  if (infra) return infra.anonymous ? placeOf(infra, 'anonymous') : undefined;
  // An empty requirement makes the others optional. No `security` at all says nothing.
  const requirements = source.get('security').lenient().items();
  return requirements.find((item) => item.kind === 'map' && item.entries().length === 0)?.at;
}

/** What RFC 6570 allows in no literal. */
const illegalInTemplate = /[ "'<>\\^`{|}]|%(?![0-9A-Fa-f]{2})/;

function problemOf(text: string, action: Action): [what: string, hint: string] | undefined {
  if (text === '') return ['is empty', 'Name a topic.'];
  if (text === '*' && action === 'send')
    return ['is the selector for all topics, so nothing can be published to it', 'Use a {parameter} for what varies.'];
  if (/[\p{Cc}\p{Cs}]/u.test(text)) return ['contains a control character', 'Remove it.'];
  if (text !== text.normalize('NFC'))
    return [
      'contains combining characters, which Terraform would normalize into a different topic',
      'Write it in Unicode normal form C.',
    ];
  const literal = text.replace(parameterPattern, '_');
  const illegal = literal === text ? undefined : illegalInTemplate.exec(literal)?.[0];
  if (illegal === undefined) return undefined;
  return [
    `contains ${quote(illegal)}, which a URI template does not allow`,
    'Remove it, or percent-encode it here and in the clients.',
  ];
}

function readTopics(context: ModelContext, channel: Channel): TopicDeclaration[] {
  const { application, address, addressAt, operations } = channel;
  if (channel.isDynamic || operations.length === 0) {
    const [reason, hint] = channel.isDynamic
      ? ['gets its address at run time', 'Give it an address with a {parameter} for what varies.']
      : ['has no operation', 'Add one.'];
    context.explain(channel, `${reason}, so it is not added to any JWT claim`, hint);
    return [];
  }
  context.accountedFor.add(channel);
  return context.parameters.expand(channel, address, addressAt, { wildcard: templateExpression }).flatMap(({ text }) =>
    operations.flatMap(({ action, at }) => {
      const problem = problemOf(text, action);
      if (!problem) return [{ application, action, address: text, channel, at }];
      context.report(
        mercureCodes['mercure-invalid-topic'],
        addressAt,
        `The topic ${quote(text)} ${problem[0]}.`,
        problem[1],
      );
      return [];
    }),
  );
}

function readHub(context: ModelContext, channels: readonly Channel[]): Declarations['hub'] {
  const install = context.environment.get(mercureSetting)?.install;
  const first = channels.find((channel) => {
    const { application, at } = channel;
    return application.provisioned && (install ?? wouldOwn({ application, at, channel }));
  });
  if (!first) return undefined;
  const anonymous = channels.flatMap(({ application, servers }) =>
    servers.flatMap((server) => anonymousAccessOf(server) ?? []).map((at) => ({ application, at })),
  );
  return { at: first.at, anonymous };
}

export function read(context: ModelContext): Declarations {
  const channels = context.channels('mercure');
  return { topics: channels.flatMap((channel) => readTopics(context, channel)), hub: readHub(context, channels) };
}
