import type { Position } from '../../diagnostics/position';
import type { Server } from '../../documents/model';
import { bindingVersion } from '../../model/protocol';
import { described, flag, object, placeOf } from '../../shapes';

const serverInfra = object({
  anonymous: described('Lets anyone subscribe without a token, to all updates that are not private.', flag),
});

/** The official binding has no fields. */
export const mercureServer = object({ bindingVersion: bindingVersion('0.1.0'), 'x-infra': serverInfra });

/** Where a server says that subscribers need no token, if it does. */
export function anonymousAccessOf({ bindings, source, protocol }: Server): Position | undefined {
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
