import type { Action } from '../../documents/model';
import type { ResourceContext } from '../../model/resource-context';
import { addTopicFlow } from '../../model/topic-flow';
import { groupBy, sortedUnique } from '../../support/collections';
import { stableJson } from '../../support/json';
import type { Resource } from '../../terraform/resource';
import { call, variable, type Text } from '../../terraform/values';
import { hubPath, type Hub, type Model } from './model';
import { Selector } from './selector';
import { chartVersion, type HubSettings } from './settings';

type Release = Resource<'helm_release'>;

function keyOf(role: 'publisher' | 'subscriber'): { name: string; type: string; value: Text } {
  const description = `The key with which the Mercure hub checks the tokens of ${role}s.`;
  const key = variable({ name: `mercure_${role}_jwt_key`, description, sensitive: true });
  // `coalesce` refuses an empty key, for which the chart would make up another at each upgrade. Helm reads `,`, `\`
  // and `{` in a value as its own syntax.
  const value = call('replace', call('coalesce', key), String.raw`/[\\,{]/`, String.raw`\$0`);
  return { name: `${role}JwtKey`, type: 'string', value };
}

function valuesOf(settings: HubSettings, isAnonymous: boolean): object {
  const {
    jwtAlgorithm = 'HS256',
    storage = '1Gi',
    corsOrigins = [],
    publishOrigins = [],
    directives = [],
    ingress,
  } = settings;
  const listing = (directive: string, origins: readonly string[]): string[] =>
    origins.length > 0 ? [[directive, ...sortedUnique(origins)].join(' ')] : [];
  const lines = [
    ...(isAnonymous ? ['anonymous'] : []),
    ...listing('cors_origins', corsOrigins),
    ...listing('publish_origins', publishOrigins),
    ...directives,
  ];
  return {
    publisherJwtAlg: jwtAlgorithm,
    subscriberJwtAlg: jwtAlgorithm,
    extraDirectives: lines.join('\n'),
    // Only one hub at a time can open the history, so the old one must stop before the new one starts.
    ...(storage !== 'none' && { persistence: { enabled: true, size: storage }, updateStrategy: { type: 'Recreate' } }),
    ingress: ingress && {
      enabled: true,
      className: ingress.className,
      hosts: [{ host: ingress.host, paths: [{ path: hubPath, pathType: 'Prefix' }] }],
      tls: ingress.tlsSecret && [{ secretName: ingress.tlsSecret, hosts: [ingress.host] }],
    },
  };
}

function addRelease(context: ResourceContext, { name, namespace, at, openedAt }: Hub, settings: HubSettings): Release {
  const { kubeconfig, kubeContext, values } = settings;
  context.provider({
    name: 'helm',
    source: 'hashicorp/helm',
    minimumVersion: '3.1.0',
    version: settings.providerVersion,
    // The current context can be switched between two applies, so only a named one tells the cluster.
    location: kubeContext && `the Kubernetes context ${kubeContext}${kubeconfig ? ` of ${kubeconfig}` : ''}`,
    args: {
      kubernetes: (kubeconfig ?? kubeContext) ? { config_path: kubeconfig, config_context: kubeContext } : undefined,
    },
  });
  return context.resource({
    type: 'helm_release',
    key: ['mercure'],
    args: {
      name,
      namespace,
      create_namespace: true,
      repository: settings.repository ?? 'https://charts.mercure.rocks',
      chart: 'mercure',
      version: settings.chartVersion ?? chartVersion,
      // JSON is YAML, and keeps text as text.
      values: [valuesOf(settings, openedAt.length > 0), ...(values ? [values] : [])].map((layer) => stableJson(layer)),
      set_sensitive: [keyOf('publisher'), keyOf('subscriber')],
    },
    at,
    sharedAs: 'hub',
    importId: () => `${namespace}/${name}`,
  });
}

export function resources(context: ResourceContext, { hub, settings, topics }: Model): Release | undefined {
  const release = hub && addRelease(context, hub, settings);
  const uses = topics.map((topic) => {
    const filter = new Selector(topic.address);
    return { ...topic, filter, levels: filter.pattern, needs: release ? [release] : [] };
  });
  addTopicFlow(context, { type: 'mercure', noun: 'Mercure topic' }, uses);
  return release;
}

export function access(context: ResourceContext, { applications, topics, url }: Model, release?: Release): void {
  const byApplication = groupBy(topics, ({ application }) => application.name);
  for (const name of applications) {
    const selectors = (action: Action): string[] | undefined => {
      const own = byApplication.get(name)?.filter((topic) => topic.action === action);
      return own?.length ? sortedUnique(own.map(({ address }) => address)) : undefined;
    };
    context.expose(name, 'mercure', 'claim', {
      mercure: { publish: selectors('send'), subscribe: selectors('receive') },
    });
    context.expose(name, 'mercure', 'url', url);
    // The hub is shared, and so is created only because this refers to it.
    context.expose(name, 'mercure', 'release', release?.attribute('name'));
  }
}
