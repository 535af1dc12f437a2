import type { Grant } from '../../../model/risks';
import { getOrAdd, sortedBy } from '../../../support/collections';
import type { Client } from '../clients';
import { filledLevels, filterText, hole } from '../topic';

export const header = '# Written by Terraform from AsyncAPI documents. Changes made here are overwritten.';

/** The ACL file for these clients, each with the users as which it logs in. */
export function aclText(usersOf: ReadonlyMap<Client, readonly string[]>): string {
  const rules = new Map<string, Map<string, Set<string>>>();
  for (const [{ accesses, ownParameters }, users] of usersOf) {
    for (const user of users) {
      const own = getOrAdd(rules, user, () => new Map<string, Set<string>>());
      for (const { action, topic } of accesses) {
        // A `pattern` line with %u would hold for every user of the broker, so each user gets its own lines.
        const filter = filterText(filledLevels(topic, (name) => (ownParameters.has(name) ? user : hole)));
        getOrAdd(own, filter, () => new Set()).add(action === 'send' ? 'write' : 'read');
      }
    }
  }
  const sections = sortedBy(rules, ([user]) => user).map(([user, own]) => {
    const lines = sortedBy(own, ([filter]) => filter).map(
      ([filter, access]) => `topic ${[...access].sort().join('')} ${filter}`,
    );
    return [`user ${user}`, ...lines].join('\n');
  });
  return `${[header, ...sections].join('\n\n')}\n`;
}

/** Who holds a grant. */
export const asUser = (user: string): string => `user ${user}`;

/** Reads any ACL file, since the one in a plan may have been edited. */
export function grantsOfAcl(text: string): Grant[] {
  let user: string | undefined;
  return text.split('\n').flatMap((untrimmed) => {
    const line = untrimmed.replace(/\r$/, '');
    user = /^user +(.+)/s.exec(line)?.[1] ?? user;
    const [, kind, access = 'readwrite', on] =
      /^(topic|pattern) +(?:(read|write|readwrite|deny) +)?(.+)/s.exec(line) ?? [];
    if (on === undefined) return [];
    const who = kind === 'pattern' ? 'every user' : user === undefined ? 'anyone' : asUser(user);
    const isDeny = access === 'deny';
    const actions = isDeny || access === 'readwrite' ? ['read', 'write'] : [access];
    return actions.map((action) => ({ who, action, on, isDeny, isPublic: !isDeny && who === 'anyone' }));
  });
}
