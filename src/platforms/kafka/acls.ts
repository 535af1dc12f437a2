import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Application } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { getOrAdd } from '../../support/collections';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import type { Arguments } from '../../terraform/values';
import { settingsOf } from './settings';
import type { Topic } from './topics';

export type AclOperation = 'Read' | 'Write' | 'Describe';

/** A topic, or a group or transactional id, which with `*` at its end is a prefix. */
export type AclTarget = Topic | { readonly type: 'Group' | 'TransactionalID'; readonly id: string };

export interface Grantee {
  readonly application: Application;
  readonly principal: string;
  readonly at: Position;
}

const upperSnake = (word: string): string => word.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toUpperCase();

/**
 * To the broker, two ACLs with equal values are one, and destroying either revokes it. So each is made once, and is
 * the first application's that asks. Creating one that exists changes nothing, so none is imported.
 */
export class Acls {
  private readonly made = new Map<string, { resource: Resource; application: Application }>();
  private readonly isConfluent: boolean;

  constructor(private readonly context: BuildContext) {
    this.isConfluent = settingsOf(context).confluent !== undefined;
  }

  grant({ application, principal, at }: Grantee, operation: AclOperation, target: AclTarget): Resource {
    const isTopic = 'node' in target;
    const [type, id] = isTopic ? ['Topic', target.name] : [target.type, target.id];
    const key = [principal.replace(/^User:(?!.*:)/, ''), operation.toLowerCase(), type.toLowerCase(), id];
    const made = getOrAdd(this.made, JSON.stringify(key), () => ({
      application,
      resource: this.context.resource({
        type: this.isConfluent ? 'confluent_kafka_acl' : 'kafka_acl',
        key,
        args: this.argsOf(principal, operation, type, isTopic ? target.physicalName : id),
        at,
        owner: application.name,
        isWiring: true,
        dependsOn: isTopic && target.resource ? [target.resource] : undefined,
      }),
    }));
    if (application.provisioned && !made.application.provisioned && made.application.name !== application.name) {
      const message = `${quote(made.application.name)} is ${principal} too, and its run creates the ACLs that both need.`;
      this.context.report(codes['not-owned'], application.at, message, 'Give each application a principal of its own.');
    }
    return made.resource;
  }

  private argsOf(principal: string, operation: AclOperation, type: string, id: string): Arguments {
    const [name, pattern] = id.endsWith('*') ? [id.slice(0, -1), 'Prefixed'] : [id, 'Literal'];
    return this.isConfluent
      ? {
          principal,
          host: '*',
          permission: 'ALLOW',
          operation: upperSnake(operation),
          resource_type: upperSnake(type),
          resource_name: name,
          pattern_type: upperSnake(pattern),
        }
      : {
          acl_principal: principal,
          acl_host: '*',
          acl_permission_type: 'Allow',
          acl_operation: operation,
          resource_type: type,
          resource_name: name,
          resource_pattern_type_filter: pattern,
        };
  }
}
