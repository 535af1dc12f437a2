import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { mergeSettings } from '../../../model/ownership';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import type { AwsLocation } from '../../aws-common/provider';
import { spellingsOf, topicNames, topicSubject } from '../names';
import { isAdopted } from '../profile';
import type { TopicDeclaration } from '../read';
import { snsTopic, type TopicSettings } from '../settings';
import {
  finished,
  reportSplitAddresses,
  resolveTargets,
  settingsIn,
  type Declared,
  type TopicOrQueue,
} from './targets';

export type Topic = TopicOrQueue<TopicSettings>;

/** What receivers ask of the topic and may have. The rest is reported. */
function receiversSettings({ report, provisions }: ModelContext, topic: Declared<TopicDeclaration>): TopicSettings[] {
  const { owner, declarations, at } = topic;
  const [subject, ignored] = [topicSubject(topic), codes['ignored-setting']];
  const granted: TopicSettings[] = [];
  const refused: TopicSettings[] = [];
  for (const declaration of declarations) {
    const { application, deliveryPolicies, displayNames } = declaration;
    for (const { settings, hasHttpConsumer } of deliveryPolicies) {
      if (application.name === owner) granted.push(settings);
      else if (!hasHttpConsumer) {
        const message = `${subject} belongs to another document, and no consumer here uses HTTP, so the deliveryPolicy has no effect.`;
        report(ignored, placeOf(settings, 'deliveryPolicy'), message, 'Remove it.');
      }
    }
    (application.provisioned || !provisions(owner) ? granted : refused).push(...displayNames);
    const idle = [
      ...(declaration.existing ? [settingsIn(declaration)] : []),
      ...(owner === undefined ? displayNames : []),
    ];
    for (const settings of idle) {
      for (const key of Object.keys(settings).filter((each) => each !== 'type' && each !== 'kmsKey')) {
        const message = `${quote(key)} is a setting of ${subject}, which ${owner === undefined ? 'is not created here' : 'this binding names by its ARN'}, so it has no effect.`;
        report(ignored, placeOf(settings, key), message, "Ask the topic's owner to set it.");
      }
    }
  }
  const [wanted] = refused;
  if (wanted && !granted.some(({ displayName }) => displayName !== undefined)) {
    const message = `${subject} is created here, so "displayName" from a reference has no effect on it.`;
    const hint = `If it is wanted, add displayName: ${quote(wanted.displayName ?? '')} to a consumer here.`;
    const related = [{ at: placeOf(wanted, 'displayName'), message: 'The reference sets it here.' }];
    report(ignored, at, message, hint, { related });
  }
  return granted;
}

/** The topic that each declaration means. */
export function modelTopics(
  context: ModelContext,
  location: AwsLocation,
  all: readonly TopicDeclaration[],
): Map<TopicDeclaration, Topic> {
  reportSplitAddresses(
    context,
    topicNames.noun,
    all.filter(({ isOnlyNamed }) => !isOnlyNamed),
  );
  const topics = new Map<TopicDeclaration, Topic>();
  for (const declared of resolveTargets(context, location, topicNames.noun, all)) {
    const { name, at, existing, declarations } = declared;
    const added = receiversSettings(context, declared);
    const documented = mergeSettings(context, topicSubject(declared), at, [
      declared.documented,
      ...(existing ? [] : added),
    ]);
    const tuned = (adopted: boolean): TopicSettings =>
      context.environment.tune(snsTopic, spellingsOf(name), at, documented, { isAdopted: adopted });
    const adoption =
      !existing && isAdopted(context.environment, 'sns', name)
        ? { asked: tuned(true), defaultKey: tuned(false).kmsKey }
        : undefined;
    const topic = finished(
      { ...declared, documented },
      existing ? documented : (adoption?.asked ?? tuned(false)),
      adoption,
    );
    for (const declaration of declarations) topics.set(declaration, topic);
  }
  return topics;
}
