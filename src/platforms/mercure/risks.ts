import type { Finding, Grant, ResourceRisks } from '../../model/risks';
import { isJsonObject, itemsIn, objectOf, type Json, type JsonObject } from '../../support/json';
import { blocksOf, jsonIn, textOf } from '../../terraform/arguments';
import { unnamed } from './selector';

/** A value of the chart. Of the layers that set it, the last wins. */
function valueAt({ values }: JsonObject, ...path: string[]): Json | undefined {
  return itemsIn(values)
    .map((layer) =>
      path.reduce<Json | undefined>((value, key) => (isJsonObject(value) ? value[key] : undefined), jsonIn(layer)),
    )
    .findLast((value) => value !== undefined);
}

const keepsHistory = (args: JsonObject): boolean => valueAt(args, 'persistence', 'enabled') === true;

function grants(args: JsonObject): Grant[] {
  const directives = textOf(valueAt(args, 'extraDirectives'))
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  const on = `Mercure hub ${String(args.name)}`;
  const pages = (directive: string, action: string): Grant[] =>
    directives
      .flatMap(([name, ...origins]) => (name === directive ? origins : []))
      .map((origin) => ({ who: `pages of ${origin}`, action, on }));
  const isAnonymous = directives.some(([name]) => name === 'anonymous');
  const hosts = valueAt(args, 'ingress', 'enabled') === true ? blocksOf(valueAt(args, 'ingress', 'hosts')) : [];
  return [
    ...(isAnonymous ? [{ who: 'anyone', action: 'subscribe', on, isPublic: true }] : []),
    ...hosts.map(({ host }) => ({ who: `clients of ${textOf(host)}`, action: 'connect', on })),
    ...pages('cors_origins', 'connect'),
    ...pages('publish_origins', 'publish with a cookie'),
  ];
}

function assess(before: JsonObject, after: JsonObject): Finding[] {
  const findings: Finding[] = [];
  if (keepsHistory(before) && !keepsHistory(after))
    findings.push({ risk: 'data-loss', reason: 'the volume with the history of updates is deleted' });
  const algorithms = (args: JsonObject): string =>
    ['publisherJwtAlg', 'subscriberJwtAlg'].map((key) => String(valueAt(args, key) ?? 'HS256')).join();
  if (algorithms(before) !== algorithms(after))
    findings.push({ risk: 'delivery', reason: 'tokens that are signed with the old algorithm are refused' });
  return findings;
}

function claimGrants({ application, claim }: JsonObject): Grant[] {
  const who = `tokens of ${textOf(application)}`;
  return ['publish', 'subscribe'].flatMap((action) =>
    itemsIn(objectOf(objectOf(claim).mercure)[action]).map((topic) => ({ who, action, on: unnamed(textOf(topic)) })),
  );
}

export const mercureRisks: Record<string, ResourceRisks> = {
  'output.mercure': { noun: 'Mercure claim', replacedBy: [], grants: claimGrants },
  helm_release: {
    noun: 'Helm release',
    replacedBy: ['name', 'namespace'],
    carriesMessages: true,
    holdsMessages: keepsHistory,
    grants,
    assess,
  },
};
