import type { NameRule } from '../../../model/names';

/** Where the broker puts dead letters. It is the broker's own, so it takes no prefix. */
export const deadLetterQueue = 'ActiveMQ.DLQ';

/** What follows a queue's name in that of its own dead-letter queue. */
export const deadLetterSuffix = '.dlq';

/** The group of Amazon MQ's web console. */
export const consoleGroup = 'activemq-webconsole';

function problem(name: string): string | undefined {
  if (name.startsWith('#')) return 'starts with "#", which Spring takes for a reference';
  if (name.startsWith('ID:')) return 'starts with "ID:", as temporary queues do';
  if (name.includes('://')) return 'contains "://", which ActiveMQ reads as the end of a prefix such as queue://';
  // The broker trims each part and drops empty ones, so such a name would share the permissions of another.
  if (name.split('.').some((part) => part === '' || part !== part.trim()))
    return 'has a part between dots that is empty, or starts or ends with a space';
  return undefined;
}

function mend(name: string): string {
  const parts = name
    .replace(/^queue:\/\//, '')
    .replace(/:\/{2,}/g, '-')
    .replace(/^[#.\s]+/, '')
    .replace(/^ID:/, 'ID-')
    .split('.');
  return parts
    .map((part) => part.trim())
    .filter(Boolean)
    .join('.');
}

/**
 * No name may be read as more than a name: `*` and `>` are wildcards, a comma joins destinations, `?` starts options,
 * and braces make Spring's placeholders and expressions.
 */
export const queueNames: NameRule = {
  noun: 'ActiveMQ queue',
  illegal: /[*>,?{}\p{Cc}\p{Cs}\uFFFE\uFFFF]/u,
  maxLength: 250,
  alphabet: 'any printable characters but * > , ? { }',
  problem,
  mend,
};

export const isLegalName = (name: string): boolean =>
  !queueNames.illegal.test(name) && problem(name) === undefined && Buffer.byteLength(name) <= queueNames.maxLength;
