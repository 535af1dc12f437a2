import type { BuildContext } from '../../../model/legacy';
import { sortedUnique } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { awsCodes } from '../../aws-common/codes';
import { grantToApplication, iamName, packPermissions } from '../../aws-common/iam/identities';
import { localArn, useAws } from '../../aws-common/provider';
import { awsRole } from '../../aws-common/settings';
import { tagsFor } from '../../aws-common/tags';
import type { Client } from '../clients';
import { mqttCodes } from '../codes';
import { iotPrincipals } from '../settings';
import { checkLimits } from './limits';
import { permissionsOf } from './permissions';
import { checkWildcards } from './wildcards';

const policyBytes = 2048;
const policiesPerCertificate = 10;

function checkPolicies({ report }: BuildContext, client: Client, count: number, isAttached: boolean): void {
  const { name, at } = client.application;
  if (count > policiesPerCertificate) {
    const message = `${quote(name)} needs ${count} IoT policies, and a certificate takes ${policiesPerCertificate}.`;
    report(
      awsCodes['policy-too-large'],
      at,
      message,
      'Cover several topics with one {parameter}, or split the application.',
    );
  } else if (count > 1 && !isAttached) {
    report(
      mqttCodes['mqtt-policy-split'],
      at,
      `${quote(name)} needs ${count} IoT policies, and a certificate that lacks one of them loses those topics.`,
      `Attach them all, best by setting applications.${name}.iotPrincipals in asyncapi-tf.yaml.`,
    );
  }
  if (client.ids.length + client.ownParameters.size > 0) return;
  report(
    mqttCodes['mqtt-any-client-id'],
    at,
    `${quote(name)} may connect with any client id, and so could disconnect other clients.`,
    `Set clientId in its server's mqtt binding, such as '${name}-{instance}'.`,
  );
}

function grant(context: BuildContext, client: Client): Resource[] {
  const { environment } = context;
  const { name: owner, at, provisioned } = client.application;
  const permissions = Array.from(permissionsOf(client), ([resource, actions]) => ({
    actions: [...actions],
    resource: localArn(context, 'iot', resource),
  }));
  const documents = packPermissions(permissions, policyBytes);
  const principals = sortedUnique(environment.forApplication(owner, iotPrincipals) ?? []);
  if (provisioned) checkPolicies(context, client, documents.length, principals.length > 0);

  const common = { at, owner, isWiring: true };
  const names: string[] = [];
  const resources = documents.flatMap((document, index) => {
    const key = [owner, 'mqtt', ...(index === 0 ? [] : [String(index + 1)])];
    const name = iamName(context, key, 128);
    names.push(name);
    const args = { name, policy: document, tags: tagsFor(context) };
    const policy = context.resource({ type: 'aws_iot_policy', ...common, key, args, importId: () => name });
    const attachments = principals.map((target) =>
      context.resource({
        type: 'aws_iot_policy_attachment',
        ...common,
        key: [...key, target],
        args: { policy: policy.attribute('name'), target },
      }),
    );
    return [policy, ...attachments];
  });
  const endpoint = context.data('aws_iot_endpoint', ['asyncapi'], { endpoint_type: 'iot:Data-ATS' });
  context.expose(owner, 'iot', 'endpoint', endpoint.attribute('endpoint_address'));
  context.expose(owner, 'iot', 'policies', names);

  // A client that signs its WebSocket connection with a role is judged by IAM, which knows no things.
  const usesRole = environment.forApplication(owner, awsRole) !== undefined && client.ownParameters.size === 0;
  return [...resources, ...(usesRole ? grantToApplication(context, owner, 'mqtt', permissions, at) : [])];
}

export function buildIot(context: BuildContext, clients: readonly Client[]): Map<Client, Resource[]> {
  useAws(context);
  for (const client of clients) checkLimits(client);
  checkWildcards(clients, context.report);
  return new Map(clients.map((client) => [client, grant(context, client)]));
}
