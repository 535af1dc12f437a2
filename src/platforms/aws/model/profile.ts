import type { Environment } from '../../../config/environment';
import { deadLettersPart, profileDefaults, type ProfilePart } from '../../../config/profile';
import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { withPlaces, type Fields } from '../../../shapes';
import type { Service } from '../../aws-common/iam/actions';
import { markedAsOurs } from '../../aws-common/iam/foreign';
import type { Statement } from '../../aws-common/iam/statements';
import { awsSetting } from '../../aws-common/settings';
import { awsCodes } from '../codes';
import { denyPlainHttpPart } from '../profile';
import type { Queue } from './queues';
import type { Topic } from './topics';

export const serviceOf = (target: Topic | Queue): Service => ('holdsDeadLetters' in target ? 'sqs' : 'sns');

/** Whether a topic or queue has a part of the profile. Its own switch wins, and the profile changes nothing that is adopted. */
export function hasPart<F extends Fields>(
  environment: Environment,
  part: ProfilePart<F>,
  target: Topic | Queue,
  own: boolean | undefined,
): boolean {
  if (target.owner === undefined) return false;
  return own ?? (environment.profile(part) !== undefined && !target.adoption);
}

export const maxAttemptsIn = (environment: Environment): number =>
  environment.profile(deadLettersPart)?.maxAttempts ?? profileDefaults.maxAttempts;

/** Says why something that this run creates goes without a part of the profile. */
export function noteOmission(
  { report, provisions }: ModelContext,
  { owner, at }: { readonly owner?: string; readonly at: Position },
  message: string,
  hint: string,
): void {
  if (provisions(owner)) report(awsCodes['profile-part-omitted'], at, message, hint);
}

/** The profile would deny plain HTTP, but the configured endpoint speaks nothing else. */
export function needsPlainHttp(environment: Environment, target: Topic | Queue): boolean {
  const { emulator, endpoints } = environment.get(awsSetting) ?? {};
  return (
    target.settings.denyPlainHttp === undefined &&
    hasPart(environment, denyPlainHttpPart, target, undefined) &&
    /^http:/i.test(endpoints?.[serviceOf(target)] ?? emulator ?? '')
  );
}

/** The statement that refuses calls without TLS, if the topic or queue gets one. */
export function plainHttpDenial(environment: Environment, target: Topic | Queue): Statement[] {
  const isWanted = hasPart(environment, denyPlainHttpPart, target, target.settings.denyPlainHttp);
  if (!isWanted || needsPlainHttp(environment, target)) return [];
  const statement = {
    sid: 'DenyPlainHttp',
    effect: 'Deny' as const,
    principals: new Map([['AWS', ['*']]]),
    // SNS refuses a wildcard.
    actions: [serviceOf(target) === 'sqs' ? 'sqs:*' : 'sns:Publish'],
    resources: [],
    conditions: new Map([['Bool', new Map([['aws:SecureTransport', ['false']]])]]),
  };
  return [withPlaces(statement, target.at)];
}

/** With a stack for each application, a queue's policy and redrives are in another stack, which cannot read the queue. */
export const isReadable = ({ splitsStacks }: Environment, target: Topic | Queue): boolean =>
  serviceOf(target) === 'sns' || !splitsStacks;

export const wantsForeignStatements = ({ settings, adoption }: Topic | Queue): boolean =>
  !settings.policyDocument && (settings.keepForeignStatements ?? adoption !== undefined);

/** The statements that the document and the configuration write for a topic or queue. */
export function writtenStatements(target: Topic | Queue): Statement[] {
  const { policy = [], policyStatements = [] } = target.settings;
  const written = [...policy, ...policyStatements];
  return wantsForeignStatements(target) ? written.map(markedAsOurs) : written;
}
