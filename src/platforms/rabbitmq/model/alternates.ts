import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { deadLetterDeclaration } from '../../../model/dead-letters';
import { deriveName } from '../../../model/names';
import { previewOwnership } from '../../../model/ownership';
import { layered, placeOf } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { amqpExchange, type ExchangeSettings, type QueueSettings } from '../bindings';
import { adoptionOf, builtInExchanges, derivationRule, idOf, type ScopedName } from '../names';
import { definedElsewhere } from '../policy-keys';
import type { BindingDeclaration, ExchangeDeclaration, QueueDeclaration } from '../read/declarations';
import { rabbitmqUnroutable, unroutableLength } from '../settings';
import { inheritedPolicy } from './policies';

/** The exchange and the queue that `alternateExchange: true` stands for. */
export interface AlternateDeclaration {
  readonly from: ScopedName;
  readonly at: Position;
  readonly exchange: ExchangeDeclaration;
  readonly queue: QueueDeclaration;
  readonly binding: BindingDeclaration;
}

const derived = (name: string): string => deriveName(name, derivationRule('queue'));

export function declareAlternates(
  { environment }: ModelContext,
  exchanges: readonly ExchangeDeclaration[],
): AlternateDeclaration[] {
  const profile = environment.profile(rabbitmqUnroutable);
  const groups = groupBy(exchanges, idOf) as Map<string, [ExchangeDeclaration, ...ExchangeDeclaration[]]>;
  const ofOthers = new Set(exchanges.map(({ vhost, name }) => idOf({ vhost, name: derived(`${name}.ae`) })));
  return [...groups].flatMap(([id, group]): AlternateDeclaration[] => {
    const [{ vhost, name }] = group;
    const from = { vhost, name };
    const { owner, at: declaredAt, settings: documented } = previewOwnership(group);
    if (!owner || builtInExchanges.has(name) || ofOthers.has(id)) return [];
    const tune = (isAdopted: boolean): ExchangeSettings =>
      environment.tune(amqpExchange, [name], declaredAt, documented, {
        profile: { alternateExchange: profile && true },
        isAdopted,
      });
    const own = tune(true);
    const inherited = inheritedPolicy(environment, from, 'exchange')?.definition;
    const hasOne = definedElsewhere(own.arguments, inherited).has('alternate-exchange');
    const settings = hasOne || environment.adopts(adoptionOf('exchange', from)) ? own : tune(false);
    if (settings.alternateExchange !== true) return [];

    const at = placeOf(settings, 'alternateExchange');
    const source = { vhost, name: derived(`${name}.ae`) };
    const destination = { vhost, name: derived(`${name}.unroutable`) };
    return [
      {
        from,
        at,
        exchange: { ...deadLetterDeclaration(owner, at), ...source, impliesFanout: true },
        queue: { ...deadLetterDeclaration(owner, at), ...destination },
        binding: { source, to: 'queue', destination, keys: [], at, isOwn: true, application: owner.name },
      },
    ];
  });
}

/** Without a limit, an exchange that nobody listens to would fill the disk. Refusing messages would fail their sender. */
export function limitsOfUnroutable({ environment }: ModelContext, at: Position): QueueSettings {
  const maxLength = environment.profile(rabbitmqUnroutable)?.maxLength ?? unroutableLength;
  return layered<QueueSettings>(at, { maxLength, overflow: 'drop-head' });
}
