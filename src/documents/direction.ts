import { codes } from '../diagnostics/codes';
import type { Diagnostic, Report } from '../diagnostics/diagnostics';
import { isDefined } from '../support/collections';
import { stableJson } from '../support/json';
import { counted, listed, quote } from '../support/text';
import type { Action, Application, Channel, Operation } from './model';
import { isSentOn } from './operations';

/** A document whose operations are named as if they went the other way. */
export interface Reversal {
  readonly application: Application;
  /** The operations whose names say so. */
  readonly evidence: readonly [Operation, ...Operation[]];
  /** Names say so in both directions, and none says otherwise. */
  readonly isUnanimous: boolean;
}

/** The direction that the first word gives away. */
function spokenAction(text = ''): Action | undefined {
  const word = /^[A-Za-z][a-z]*/.exec(text.trim())?.[0].toLowerCase() ?? '';
  if (/^(publish(es)?|sends?|emits?|produces?)$/.test(word)) return 'send';
  return /^(subscribes?|receives?|consumes?|handles?|listens?|on)$/.test(word) ? 'receive' : undefined;
}

/** A name that starts with its channel's, as `send-mail_receive` does, says what the messages ask for. */
function namedAction({ id, channel }: Operation): Action | undefined {
  return id.startsWith(channel.key) || id.startsWith(channel.address) ? undefined : spokenAction(id);
}

/** A summary often addresses the client, so it can speak for the written direction but never against it. */
function agrees(operation: Operation): boolean {
  const source = operation.source.silent();
  const described = ['summary', 'description'].map((key) => spokenAction(source.get(key).text)).find(isDefined);
  return (spokenAction(operation.id) ?? described) === operation.action;
}

/** It sends and receives with the same bindings and messages, so a flip would only swap the names. */
function isSymmetric({ operations }: Channel): boolean {
  const side = (action: Action): string =>
    stableJson(
      operations
        .filter((operation) => operation.action === action)
        .map(({ bindings, messages }) => [
          Array.from(bindings, ([key, binding]) => [key, binding.silent().toJson()]),
          messages.map(({ name }) => name),
        ]),
    );
  return side('send') === side('receive');
}

export function suspectedReversal(application: Application): Reversal | undefined {
  if (!application.provisioned || application.isFlipped !== undefined) return undefined;
  const operations = application.channels.flatMap((channel) => channel.operations).filter(({ replyTo }) => !replyTo);
  const reversed = operations.filter((operation) => (namedAction(operation) ?? operation.action) !== operation.action);
  const agreeing = operations.filter(agrees).length;
  const [first, ...rest] = reversed;
  if (!first || reversed.length <= agreeing || application.channels.every(isSymmetric)) return undefined;
  // Many a 3.x document sends its events from operations such as `onOrderPlaced`, and rightly so.
  if (application.major === 3 && reversed.every(({ id }) => /^on/i.test(id))) return undefined;
  const isUnanimous = agreeing === 0 && rest.some(({ action }) => action !== first.action);
  return { application, evidence: [first, ...rest], isUnanimous };
}

/** `addresses` are the topics and queues that the application would create if its document were read as it is written. */
export function reportLostByFlip(
  { name, at, generator }: Application,
  addresses: readonly string[],
  report: Report,
): void {
  const [shown, more] = [addresses.slice(0, 3), addresses.length - 3];
  const resources = listed(more > 0 ? [...shown, `${more} more`] : shown, 'and');
  report(
    codes['direction-reversed'],
    at,
    `In this document "publish" is read as sending and "subscribe" as receiving, so ${quote(name)} does not create ${resources}. If it has deployed any such topic or queue, the next apply deletes that with its messages.`,
    `If it has deployed none, set applications.${name}.flipDirection to true in asyncapi-tf.yaml. To keep one, set x-infra.owned to true on its channel${generator ? " in the document's overlay" : ''}.`,
  );
}

export function reportReversal({ application, evidence, isUnanimous }: Reversal, report: Report): void {
  const [{ id, action, at }] = evidence;
  const others =
    evidence.length > 1 ? ` ${counted(evidence.length - 1, 'other name does', 'other names do')} too.` : '';
  const setting = `applications.${application.name}`;
  if (application.major === 2) {
    report(
      codes['direction-reversed'],
      at,
      `In AsyncAPI 2.x, "publish" means that the application receives and "subscribe" that it sends, but the operationId ${quote(id)} suggests the opposite.${others}`,
      `If "publish" is meant as sending, set ${setting}.flipDirection to true in asyncapi-tf.yaml${application.generator ? '' : ', or x-infra.flipDirection at the root of the document'}. If the document is right as it is, set it to false.`,
    );
    return;
  }
  // An operation that receives the command "sendMail" may well be called so. Only both directions together are proof.
  report(
    codes['direction-reversed'],
    at,
    `"action: ${action}" means that the application ${action}s, but the name ${quote(id)} suggests the opposite.${others}`,
    `Correct each "action", or set ${setting}.flipActions to true in asyncapi-tf.yaml to swap them all. If the document is right as it is, set it to false.`,
    { severity: isUnanimous ? 'warning' : 'note' },
  );
}

/** A 2.x document that only receives, and can receive nothing, often means `publish` as sending. Its hints say so. */
export function withDirectionHints(
  diagnostics: readonly Diagnostic[],
  applications: readonly Application[],
): Diagnostic[] {
  const isInDoubt = ({ major, isFlipped, generator, channels }: Application): boolean =>
    major === 2 && isFlipped === undefined && !generator && !channels.some(isSentOn);
  const names = new Map(applications.filter(isInDoubt).map(({ file, name }) => [file, name]));
  return diagnostics.map((diagnostic) => {
    const name = diagnostic.code.id === 'no-consumer' ? names.get(diagnostic.at.file) : undefined;
    if (name === undefined) return diagnostic;
    const flip = `If "publish" is meant as sending, set applications.${name}.flipDirection to true in asyncapi-tf.yaml instead.`;
    return { ...diagnostic, hint: `${diagnostic.hint} ${flip}` };
  });
}
