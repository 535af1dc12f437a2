import { when, type Finding, type Grant, type ResourceRisks } from '../../model/risks';
import { doubtful, harmless, judged } from '../../model/verdicts';
import { sortedUnique } from '../../support/collections';
import { listed } from '../../support/text';
import { isJsonObject, itemsIn, objectOf, stableJson, type Json, type JsonObject } from '../../support/json';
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

/** The values that are rated here or by their grants, and those that only size or label the pod. */
const knownValues =
  /^(persistence|updateStrategy|ingress|extraDirectives|\w+JwtAlg|resources|pod(Labels|Annotations)|metrics)$/;

const valueNames = ({ values }: JsonObject): string[] =>
  itemsIn(values).flatMap((layer) => Object.keys(objectOf(jsonIn(layer))));

const layersOf = ({ values }: JsonObject, name: string): Json[] =>
  itemsIn(values).flatMap((layer) => objectOf(jsonIn(layer))[name] ?? []);

const otherDirectives = (args: JsonObject): string =>
  textOf(valueAt(args, 'extraDirectives'))
    .split('\n')
    .filter((line) => !/^\s*(anonymous|cors_origins|publish_origins|$)/.test(line))
    .join('\n');

function assess(before: JsonObject, after: JsonObject): Finding[] {
  const findings: Finding[] = [];
  if (keepsHistory(before) && !keepsHistory(after))
    findings.push({ risk: 'data-loss', reason: 'the volume with the history of updates is deleted' });
  const algorithms = (args: JsonObject): string =>
    ['publisherJwtAlg', 'subscriberJwtAlg'].map((key) => String(valueAt(args, key) ?? 'HS256')).join();
  if (algorithms(before) !== algorithms(after))
    findings.push({ risk: 'delivery', reason: 'tokens that are signed with the old algorithm are refused' });
  const unknown = sortedUnique([...valueNames(before), ...valueNames(after)]).filter(
    (name) => !knownValues.test(name) && stableJson(layersOf(before, name)) !== stableJson(layersOf(after, name)),
  );
  const volumes = ['existingClaim', 'storageClass'].filter(
    (name) => valueAt(before, 'persistence', name) !== valueAt(after, 'persistence', name),
  );
  const uncertain = 'look up the effect in the documentation of the chart and the hub';
  return [
    ...findings,
    ...when(
      keepsHistory(before) && keepsHistory(after) && volumes.length > 0,
      'data-loss',
      'the history of updates moves to a different volume',
    ),
    ...when(unknown.length > 0, 'delivery', `the chart's values for ${listed(unknown, 'and')} change`, uncertain),
    ...when(otherDirectives(before) !== otherDirectives(after), 'delivery', "the hub's directives change", uncertain),
  ];
}

function claimGrants({ application, claim }: JsonObject): Grant[] {
  const who = `tokens of ${textOf(application)}`;
  return ['publish', 'subscribe'].flatMap((action) =>
    itemsIn(objectOf(objectOf(claim).mercure)[action]).map((topic) => ({ who, action, on: unnamed(textOf(topic)) })),
  );
}

export const mercureRisks: Record<string, ResourceRisks> = {
  'output.mercure': { noun: 'Mercure claim', replacedBy: [], grants: claimGrants, verdicts: [] },
  helm_release: {
    noun: 'Helm release',
    replacedBy: ['name', 'namespace'],
    carriesMessages: true,
    holdsMessages: keepsHistory,
    grants,
    identifiedBy: ['name', 'namespace'],
    verdicts: [
      harmless(`create_namespace description metadata status manifest resources timeout timeouts wait wait_for_jobs atomic cleanup_on_fail
        max_history lint verify keyring dependency_update render_subchart_notes repository_* pass_credentials`),
      judged('values', ['data-loss', 'delivery', 'access'], assess),
      doubtful(
        'chart repository version',
        'delivery',
        'another chart is installed, and the hub restarts',
        "read the chart's release notes",
      ),
      doubtful(
        'set set_list set_sensitive',
        'delivery',
        "the hub's JWT keys or the chart's values change",
        'check that the tokens in use are still valid',
      ),
    ],
  },
};
