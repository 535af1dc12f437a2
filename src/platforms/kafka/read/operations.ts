import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Channel, Operation } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import { LimitExceeded, limits } from '../../../input/limits';
import type { ModelContext } from '../../../model/context';
import type { Named } from '../../../model/names';
import { requireVariables } from '../../../model/parameters';
import { placeOf, type Placed } from '../../../shapes';
import { isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import { kafkaOperation, type OperationBinding } from '../bindings';
import { kafkaGroupId, kafkaPrincipal, settingsOf } from '../settings';
import { readErrorTopics, type TopicDeclaration } from './topics';

export interface Group {
  /** With a `*` at its end, the start of ids. Absent if nothing names the group. */
  readonly id?: string;
  /** In the order in which a failing message passes them. */
  readonly errorTopics: readonly TopicDeclaration[];
  /** Why it does not get the dead-letter topic that the production profile would give it. */
  readonly obstacle?: 'no fixed group' | 'adoption';
}

/** What one operation does on one topic. */
export interface Use {
  readonly operation: Operation;
  /** Its own name, before any prefix. */
  readonly topic: string;
  readonly principal?: { readonly name: string; readonly at: Position };
  /** Empty for a sender. */
  readonly groups: readonly Group[];
  readonly transactionalIds: readonly string[];
  /** Its binding says where dead letters go, or that there are none. */
  readonly decidesDeadLetters: boolean;
  /** The settings for consumers that an operation has although it only sends. */
  readonly ignoredKeys: readonly WrittenName[];
}

function writtenPrincipal(context: ModelContext, operation: Operation, binding?: OperationBinding): Use['principal'] {
  const { name: application, at } = operation.channel.application;
  const configured = context.environment.forApplication(application, kafkaPrincipal);
  if (configured !== undefined) return { name: configured, at };
  if (binding?.['x-principal'] !== undefined)
    return { name: binding['x-principal'], at: placeOf(binding, 'x-principal') };
  const template = settingsOf(context).principal;
  return template === undefined ? undefined : { name: template.replaceAll('{application}', application), at };
}

function principalOf(context: ModelContext, operation: Operation, binding?: OperationBinding): Use['principal'] {
  const written = writtenPrincipal(context, operation, binding);
  if (!written) return undefined;
  const { at } = written;
  const name = requireVariables(context, { text: written.name, at }, 'write the principal out');
  if (/^User:$|[\p{Cc}|]/u.test(name)) {
    const message = `${quote(written.name)} becomes ${quote(name)}, which is not a valid principal.`;
    context.report(codes['illegal-name'], at, message, 'Use values without | for its variables.');
  }
  return { name, at };
}

function consumerSettingsOf(binding: OperationBinding): WrittenName[] {
  const given = <S extends Placed>(read: S | undefined, ...keys: (keyof S & string)[]): WrittenName[] =>
    keys.flatMap((key) => (read && [read[key]].flat().some(Boolean) ? { text: key, at: placeOf(read, key) } : []));
  return [
    ...given(binding, 'groupId', 'x-groupId', 'x-error-topics', 'error-topics'),
    ...given(binding['x-infra'], 'retryTopics', 'deadLetterTopic'),
  ];
}

/** Reads operations. It counts what they multiply to, since each value of an `enum` brings grants and topics. */
export class UseReader {
  private added = 0;

  constructor(private readonly context: ModelContext) {}

  read(channel: Channel, names: readonly Named[]): Use[] {
    return channel.operations.flatMap((operation) => {
      // A reply has no binding of its own, and the same client handles it.
      const written = (operation.replyTo ?? operation).bindings.get('kafka');
      const binding = written && kafkaOperation.read(written);
      const principal = principalOf(this.context, operation, binding);
      const onlySends = operation.action === 'send' && !operation.replyTo && !operation.reply?.channel;
      const ignoredKeys = binding && onlySends ? consumerSettingsOf(binding) : [];
      const decidesDeadLetters = isDefined(
        binding?.['x-error-topics'] ?? binding?.['error-topics'] ?? binding?.['x-infra']?.deadLetterTopic,
      );
      return names.map((named, index): Use => {
        const groups = operation.action === 'receive' ? this.groupsOf(operation, binding, named, index) : [];
        const infra = binding?.['x-infra'];
        const transactionalIds =
          infra?.transactionalId === undefined
            ? []
            : this.fill(channel, [infra.transactionalId], placeOf(infra, 'transactionalId'), named);
        return { operation, topic: named.name, principal, groups, transactionalIds, decidesDeadLetters, ignoredKeys };
      });
    });
  }

  private groupsOf(operation: Operation, binding: OperationBinding | undefined, named: Named, index: number): Group[] {
    const { channel } = operation;
    const key = (['groupId', 'x-groupId'] as const).find((candidate) => binding?.[candidate]?.length);
    const configured = this.context.environment.forApplication(channel.application.name, kafkaGroupId);
    const ids =
      binding && key
        ? this.fill(channel, binding[key] ?? [], placeOf(binding, key), named)
        : this.fill(channel, configured === undefined ? [] : [configured], operation.at, named);
    return (ids.length > 0 ? ids : [undefined]).map((id, position) => {
      const errorTopics = binding ? readErrorTopics(this.context, channel, binding, named, id) : [];
      this.count(operation.at, Number(position > 0) + (position + index > 0 ? errorTopics.length : 0));
      return { id, errorTopics };
    });
  }

  private fill(channel: Channel, templates: readonly string[], at: Position, { chosen }: Named): string[] {
    return templates.flatMap((template) =>
      this.context.parameters.expand(channel, template, at, { chosen }).flatMap(({ text }) => {
        // The value of a parameter must not widen a grant.
        if (!/[*|]/.test(template.endsWith('*') ? text.slice(0, -1) : text) && !/^\*?$/.test(text)) return [text];
        const message = `${quote(template)} becomes ${quote(text)}, which is not a valid name.`;
        this.context.report(codes['illegal-name'], at, message, 'Use values without * and | for its parameters.');
        return [];
      }),
    );
  }

  private count(at: Position, names: number): void {
    this.added += names;
    if (this.added <= limits.namesFromEnums) return;
    const message = `Enums make more than ${limits.namesFromEnums} consumer groups and error topics in this run.`;
    throw new LimitExceeded(at, message, 'Name fewer groups, or set some of the parameters as variables.');
  }
}
