import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { previewOwnership, resolveOwnership } from '../../../model/ownership';
import { layered, placeOf } from '../../../shapes';
import { groupBy, sortedUnique } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { quote } from '../../../support/text';
import { amqpExchange, exchangeTypes, type ExchangeSettings } from '../bindings';
import { HeadersFilter, directFilter, topicFilter } from '../filters';
import { adoptionOf, builtInExchanges } from '../names';
import { definedElsewhere } from '../policy-keys';
import type { BindingDeclaration, ExchangeDeclaration, Selector } from '../read/declarations';
import { expandKey, patternOf, type WrittenKey } from '../routing-keys';
import { inheritedPolicy } from './policies';
import type { Binding, Exchange, Queue, Vhost } from './types';

export function modelExchange(
  context: ModelContext,
  { vhost, name }: { vhost: Vhost; name: string },
  declarations: readonly [ExchangeDeclaration, ...ExchangeDeclaration[]],
  ownAlternate: string | undefined,
): Exchange {
  const { environment } = context;
  const common = { kind: 'exchange', vhost, name, isAdopted: false, elsewhere: new Map() } as const;
  const builtIn = builtInExchanges.get(name);
  if (builtIn) {
    for (const { settings } of declarations.map((each) => previewOwnership([each]))) {
      if (settings.type === undefined || settings.type === builtIn) continue;
      const message = `${quote(name)} is always a ${builtIn} exchange.`;
      context.report(codes['ignored-setting'], placeOf(settings, 'type'), message, `Write "${builtIn}".`);
    }
    const { at } = declarations[0];
    const noun = `${builtIn} exchange`;
    return { ...common, noun, physicalName: name, at, type: builtIn, settings: layered(at), isBuiltIn: true };
  }
  const { owner, at, settings: documented, counting } = resolveOwnership(context, 'Exchange', name, declarations);
  const scoped = { vhost: vhost.name, name };
  const isAdopted = owner !== undefined && environment.adopts(adoptionOf('exchange', scoped));
  const tune = (isFanout: boolean, withoutDefaults = isAdopted): ExchangeSettings => {
    const implied = layered<ExchangeSettings>(at, isFanout ? { type: 'fanout' } : {}, documented);
    return environment.tune(amqpExchange, [name], at, implied, { isAdopted: withoutDefaults });
  };
  const isFanout = counting.some(({ impliesFanout }) => impliesFanout);
  const settings = tune(isFanout);
  const { plugin, alternateExchange } = settings;
  const routing = plugin && exchangeTypes.find((each) => each === settings.arguments?.get('x-delayed-type'));
  const type = plugin ? routing || 'direct' : (settings.type ?? 'topic');
  const inherited = inheritedPolicy(environment, scoped, 'exchange');
  const fanout = declarations.find(({ impliesFanout }) => impliesFanout);
  const ignoredFanoutAt = fanout && !plugin && tune(true).type !== type ? fanout.at : undefined;
  const physicalName = environment.physicalName(name);
  const noun = `${plugin ?? type} exchange`;
  return {
    ...common,
    noun,
    physicalName,
    at,
    owner: owner?.name,
    type,
    settings,
    isBuiltIn: false,
    isAdopted,
    withheldType: plugin || settings.type ? undefined : tune(isFanout, false).type,
    isOpaque: plugin !== undefined && !routing,
    isTypeImplied: isFanout && tune(false, true).type === undefined,
    alternate: typeof alternateExchange === 'string' && alternateExchange !== name ? alternateExchange : ownAlternate,
    inherited,
    elsewhere: definedElsewhere(settings.arguments, inherited?.definition),
    ignoredFanoutAt,
    isNamedByAddress: declarations.every(({ derivedFrom }) => derivedFrom !== undefined),
    channel: counting.find((each) => each.isOfChannel)?.channel,
  };
}

export function headersFilterOf({ selection }: Selector): HeadersFilter | undefined {
  return selection?.headers?.size ? new HeadersFilter(selection.headers, selection.match ?? 'all') : undefined;
}

/** What one binding lets through, and the written key that it comes from. */
type Match = Pick<Binding, 'routingKey' | 'arguments' | 'filter'> & {
  readonly key?: WrittenKey;
  readonly expanded?: string;
};

function exactMatch({ type }: Exchange, exact: NonNullable<BindingDeclaration['exact']>): Match {
  const { routingKey } = exact;
  const args = Object.keys(exact.arguments).length > 0 ? exact.arguments : undefined;
  const byKey = type === 'topic' ? topicFilter : type === 'direct' ? directFilter : undefined;
  return { routingKey, arguments: args, filter: type === 'headers' ? HeadersFilter.of(args) : byKey?.(routingKey) };
}

function matchesOf(context: ModelContext, source: Exchange, declaration: BindingDeclaration): Match[] {
  const { type, name } = source;
  if (declaration.exact) return [exactMatch(source, declaration.exact)];
  if (type === 'fanout') return [{ routingKey: '' }];
  if (type === 'headers') {
    const filter = headersFilterOf(declaration);
    return [{ routingKey: '', arguments: filter?.arguments, filter }];
  }
  if (declaration.keys.length === 0) {
    if (type === 'topic') return [{ routingKey: '#', filter: topicFilter('#') }];
    const message = `A binding to direct exchange ${quote(name)} needs a routing key.`;
    context.report(codes['missing-field'], declaration.at, message, 'Add "routingKeys".');
  }
  return declaration.keys.flatMap((key): Match[] => {
    const { channel, text, at, chosen } = key;
    if (type === 'direct') {
      const filled = channel ? context.parameters.expand(channel, text, at, { chosen }) : [key];
      return filled.map(({ text: routingKey }) => ({ key, routingKey, filter: directFilter(routingKey) }));
    }
    return expandKey(context, key, type).map((expanded) => {
      const routingKey = channel ? patternOf(expanded) : expanded;
      return { key, expanded, routingKey, filter: topicFilter(routingKey) };
    });
  });
}

/** One binding for each different thing that is asked for, with the declarations that ask for it. */
export function modelBindings(
  context: ModelContext,
  declarations: readonly BindingDeclaration[],
  endsOf: (declaration: BindingDeclaration) => { source: Exchange; destination: Exchange | Queue },
): Map<Binding, BindingDeclaration[]> {
  const matches = declarations.flatMap((declaration) => {
    const ends = endsOf(declaration);
    return matchesOf(context, ends.source, declaration).map((match) => ({ ...match, ...ends, declaration }));
  });
  const equal = groupBy(matches, ({ source, destination: { kind, name }, routingKey, arguments: args }) =>
    stableJson([source.vhost.name, source.name, kind, name, routingKey, args ?? null]),
  );
  const bindings = new Map<Binding, BindingDeclaration[]>();
  for (const group of equal.values()) {
    const [{ source, destination, routingKey, arguments: args, declaration, ...match }] = group as [
      (typeof matches)[number],
    ];
    const filter = source.isOpaque ? undefined : match.filter;
    const asking = group.map((each) => each.declaration);
    const names = sortedUnique(asking.flatMap(({ isOwn, application }) => (isOwn && application) || []));
    // The owner of the destination if it asks, so that the binding stays where it is when others come to ask too.
    const owner = names.find((name) => name === destination.owner) ?? names[0];
    const written = group.map(({ key, expanded = routingKey, declaration: { selection } }) => ({
      key,
      expanded,
      selection,
    }));
    bindings.set(
      { source, destination, routingKey, arguments: args, filter, at: declaration.at, owner, written },
      asking,
    );
  }
  return bindings;
}
