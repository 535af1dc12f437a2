import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import { sortedUnique } from '../../support/collections';
import { stableJson } from '../../support/json';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { call, variable, type Arguments } from '../../terraform/values';
import { chartVersion, type HubSettings } from './settings';

const hubPath = '/.well-known/mercure';

function keyOf(role: 'publisher' | 'subscriber'): Arguments {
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

function releaseName({ environment, report }: BuildContext, settings: HubSettings): string {
  const name = environment.physicalName(settings.name ?? 'mercure');
  if (!/^[a-z][a-z0-9-]{0,52}$/.test(name)) {
    report(
      codes['illegal-name'],
      settings.name === undefined ? placeOf(environment.settings, 'namePrefix') : placeOf(settings, 'name'),
      `${quote(name)} cannot name the Helm release of the Mercure hub.`,
      'With namePrefix, it must start with a letter and have at most 53 lower-case letters, digits and dashes.',
    );
  }
  return name;
}

export interface Hub {
  readonly release: Resource;
  readonly url: string;
}

export function installHub(context: BuildContext, settings: HubSettings, isAnonymous: boolean, at: Position): Hub {
  const { kubeconfig, kubeContext, ingress, values, namespace = 'mercure' } = settings;
  context.provider({
    name: 'helm',
    source: 'hashicorp/helm',
    minimumVersion: '3.1.0',
    version: settings.providerVersion,
    args: {
      kubernetes: (kubeconfig ?? kubeContext) ? { config_path: kubeconfig, config_context: kubeContext } : undefined,
    },
  });
  const name = releaseName(context, settings);
  const release = context.resource({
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
      values: [valuesOf(settings, isAnonymous), ...(values ? [values] : [])].map((layer) => stableJson(layer)),
      set_sensitive: [keyOf('publisher'), keyOf('subscriber')],
    },
    at,
    sharedAs: 'hub',
    importId: () => `${namespace}/${name}`,
  });
  // The chart names its service so.
  const service = name.includes('mercure') ? name : `${name}-mercure`;
  const origin = ingress
    ? `${ingress.tlsSecret ? 'https' : 'http'}://${ingress.host}`
    : `http://${service}.${namespace}.svc`;
  return { release, url: origin + hubPath };
}
