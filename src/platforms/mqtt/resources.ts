import { keptIfAdopted, keyIdentity, unasked } from '../../model/adoption';
import { localFile, localFileName } from '../../model/broker-files';
import { granteesOf } from '../../model/grants';
import type { ResourceContext } from '../../model/resource-context';
import { addTopicFlow, type TopicUse } from '../../model/topic-flow';
import { sortedBy } from '../../support/collections';
import type { Resource } from '../../terraform/resource';
import { grantToApplication, iamName, packPermissions, type ApplicationPolicies } from '../aws-common/iam/identities';
import { localArn, useAws } from '../aws-common/provider';
import { tagsFor } from '../aws-common/tags';
import type { IotClient, Model, Mosquitto } from './model';
import type { Client } from './read/clients';
import { aclFile, asUser, configFile } from './risks';
import { mqttSetting, type Target } from './settings';
import { MqttFilter } from './topic';

export interface Resources {
  readonly iot: readonly IotPolicies[];
  readonly files?: Record<'acl' | 'config', Resource<'local_file'>>;
}

interface IotPolicies {
  readonly client: IotClient;
  readonly names: readonly string[];
  readonly ofRole?: ApplicationPolicies;
  /** What the client's traffic depends on. */
  readonly needs: readonly Resource[];
}

const policyBytes = 2048;
const header = '# Written by Terraform from AsyncAPI documents. Changes made here are overwritten.';

function usesOf({ accesses }: Client, target: Target, needs: readonly Resource[]): TopicUse[] {
  return accesses.map(({ topic, ...access }) => {
    const filter = new MqttFilter(topic, target);
    return { ...access, filter, levels: filter.pattern, address: topic.address, group: topic.share, needs };
  });
}

function addPolicies(context: ResourceContext, client: IotClient): IotPolicies {
  const { name: owner, at } = client.application;
  const permissions = Array.from(client.permissions, ([resource, actions]) => ({
    actions: [...actions],
    resource: localArn(context, 'iot', resource),
  }));
  const names: string[] = [];
  const needs = packPermissions(permissions, policyBytes).flatMap((document, index): Resource[] => {
    const key = [owner, 'mqtt', ...(index === 0 ? [] : [String(index + 1)])];
    const name = iamName(context, key, 128);
    names.push(name);
    const common = { at, owner, isWiring: true };
    const args = { name, policy: document, tags: tagsFor(context) };
    const ignoreChanges = keptIfAdopted(context.environment, keyIdentity('aws_iot_policy', key), unasked('tags'));
    const policy = context.resource({
      type: 'aws_iot_policy',
      ...common,
      key,
      args,
      ignoreChanges,
      importId: () => name,
    });
    const attachments = client.principals.map((target) => {
      const attachment = { policy: policy.attribute('name'), target };
      return context.resource({
        type: 'aws_iot_policy_attachment',
        ...common,
        key: [...key, target],
        args: attachment,
      });
    });
    return [policy, ...attachments];
  });
  const ofRole = client.usesRole ? grantToApplication(context, client.application, 'mqtt', permissions) : undefined;
  return { client, names, ofRole, needs: [...needs, ...(ofRole?.resources ?? [])] };
}

function aclText({ acl }: Mosquitto): string {
  const sections = sortedBy(acl, ([user]) => user).map(([user, own]) => {
    const lines = sortedBy(own, ([filter]) => filter).map(
      ([filter, access]) => `topic ${[...access].sort().join('')} ${filter}`,
    );
    return [`user ${user}`, ...lines].join('\n');
  });
  return `${[header, ...sections].join('\n\n')}\n`;
}

function addFiles(context: ResourceContext, mosquitto: Mosquitto): Resources['files'] {
  const { clients, persists } = mosquitto;
  const first = clients.find(({ application }) => application.provisioned) ?? clients[0];
  if (!first) return undefined;
  const { folder, aclPath } = context.environment.get(mqttSetting) ?? {};
  const brokerFolder = folder?.startsWith('/') ? folder.replace(/\/+$/, '') : '/etc/mosquitto';
  const path = aclPath ?? `${brokerFolder}/${localFileName(context, aclFile.ending)}`;
  const content = `${header}\nallow_anonymous false\nacl_file ${path}\n${persists ? 'persistence true\n' : ''}`;
  const grantees = granteesOf(
    clients.flatMap(({ application, users }) => users.map((user) => [asUser(user), application.name] as const)),
  );
  const common = { folder, at: first.application.at, sharedAs: 'mosquitto' };
  const acl = localFile(context, { ...common, name: aclFile.ending, content: aclText(mosquitto), grantees });
  const uses = clients.flatMap((client) => (client.users.length > 0 ? usesOf(client, 'mosquitto', [acl]) : []));
  addTopicFlow(context, { type: 'mosquitto', noun: 'MQTT topic' }, uses);
  return { acl, config: localFile(context, { ...common, name: configFile.ending, content }) };
}

/** Topics need no creating, so the only resources are the policies and files that control access to them. */
export function resources(context: ResourceContext, { iot, mosquitto }: Model): Resources {
  if (iot) useAws(context, iot.location);
  const policies = iot?.clients.map((client) => addPolicies(context, client)) ?? [];
  const uses = policies.flatMap(({ client, needs }) => usesOf(client, 'aws-iot', needs));
  addTopicFlow(context, { type: 'iot', noun: 'MQTT topic' }, uses);
  return { iot: policies, files: mosquitto && addFiles(context, mosquitto) };
}

export function access(context: ResourceContext, { mosquitto }: Model, { iot, files }: Resources): void {
  for (const { client, names } of iot) {
    const endpoint = context.data('aws_iot_endpoint', ['asyncapi'], { endpoint_type: 'iot:Data-ATS' });
    context.expose(client.application.name, 'iot', 'endpoint', endpoint.attribute('endpoint_address'));
    context.expose(client.application.name, 'iot', 'policies', names);
  }
  for (const { application, users } of mosquitto?.clients ?? []) {
    context.expose(application.name, 'mosquitto', 'users', users);
    context.expose(application.name, 'mosquitto', 'aclFile', files?.acl.attribute('filename'));
    context.expose(application.name, 'mosquitto', 'configFile', files?.config.attribute('filename'));
  }
}
