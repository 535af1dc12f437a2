import type { Position } from '../../diagnostics/position';
import type { ModelContext } from '../../model/context';
import { layered, placeOf } from '../../shapes';
import type { Declarations, TopicDeclaration } from './read';
import { mercureSetting, type HubSettings } from './settings';

export const hubPath = '/.well-known/mercure';

export interface Hub {
  /** The name of the Helm release, with its prefix. */
  readonly name: string;
  readonly namespace: string;
  readonly at: Position;
  /** The places that let anyone subscribe. Without any, subscribers need a token. */
  readonly openedAt: readonly Position[];
  /** The places that would, but are in a reference or are overruled by the configuration. */
  readonly ignoredAt: readonly Position[];
}

export interface Model {
  readonly settings: HubSettings;
  /** Absent if the hub is someone else's. */
  readonly hub?: Hub;
  readonly url?: string;
  readonly applications: ReadonlySet<string>;
  readonly topics: readonly TopicDeclaration[];
}

function urlOf({ name, namespace }: Hub, { ingress }: HubSettings): string {
  if (ingress) return `${ingress.tlsSecret ? 'https' : 'http'}://${ingress.host}${hubPath}`;
  // The chart names its service so.
  return `http://${name.includes('mercure') ? name : `${name}-mercure`}.${namespace}.svc${hubPath}`;
}

export function model(context: ModelContext, { topics, hub: declared }: Declarations): Model {
  const { environment } = context;
  const settings: HubSettings = environment.get(mercureSetting) ?? layered(placeOf(environment.settings));
  const { anonymous, name = 'mercure', namespace = 'mercure' } = settings;
  const documented = declared?.anonymous ?? [];
  const counting = documented.filter(({ application }) => anonymous ?? application.provisioned);
  const hub = declared && {
    name: environment.physicalName(name),
    namespace,
    at: declared.at,
    openedAt: anonymous ? [placeOf(settings, 'anonymous')] : counting.map(({ at }) => at),
    ignoredAt: anonymous || counting.length > 0 ? [] : documented.map(({ at }) => at),
  };
  const applications = new Set(context.channels('mercure').map(({ application }) => application.name));
  return { settings, hub, url: settings.url ?? (hub && urlOf(hub, settings)), applications, topics };
}
