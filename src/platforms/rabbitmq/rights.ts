import { getOrAdd } from '../../support/collections';
import { escapeRegExp } from '../../support/text';
import type { Exchange } from './exchanges';
import { keyExpression } from './expressions';
import type { Queue } from './queues';

type Permission = 'configure' | 'write' | 'read';
type TopicPermission = 'write' | 'read';

/** What one user may do in one virtual host, as the alternatives of regular expressions. */
export class Rights {
  readonly names: Record<Permission, Set<string>> = { configure: new Set(), write: new Set(), read: new Set() };
  readonly topics = new Map<string, Record<TopicPermission, Set<string>>>();
  /** The queues whose bindings it may declare. */
  readonly bound = new Set<Queue>();

  allow(expression: string, ...permissions: Permission[]): void {
    for (const permission of permissions) this.names[permission].add(expression);
  }

  allowOn({ physicalName }: { physicalName: string }, permission: Permission): void {
    this.allow(escapeRegExp(physicalName), permission);
  }

  /** A topic exchange with no entry is open for every key, so each that is named gets one. */
  allowOnExchange(exchange: Exchange, permission: TopicPermission, keys: readonly string[]): void {
    this.allowOn(exchange, permission);
    if (exchange.type !== 'topic') return;
    const topic = getOrAdd(this.topics, exchange.physicalName, () => ({
      write: new Set<string>(),
      read: new Set<string>(),
    }));
    for (const key of keys) topic[permission].add(keyExpression(key, permission));
  }

  allowDeclaring(target: Exchange | Queue): void {
    if (!('isBuiltIn' in target && target.isBuiltIn)) this.allowOn(target, 'configure');
  }
}
