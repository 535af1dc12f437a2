import type { Message } from '../../../documents/model';
import type { Value } from '../../../input/value';
import type { ModelContext } from '../../../model/context';
import { schemaOf } from '../../../schemas/payload';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import { awsCodes } from '../codes';
import type { AwsModel } from '../model';
import { mostRawAttributes } from '../settings';

function headerCount({ source }: Message): number {
  const schemas = new Map<unknown, Value>();
  const add = (schema: Value): void => {
    if (schemas.has(schema.node)) return;
    schemas.set(schema.node, schema);
    for (const part of schema.get('allOf').items()) add(part);
  };
  add(schemaOf(source.lenient(), 'headers').schema);
  return new Set([...schemas.values()].flatMap((schema) => schema.get('properties').entries()).map(({ key }) => key))
    .size;
}

/** SNS discards a message that has more attributes than a queue takes, unless they travel inside its envelope. */
export function checkRawAttributes({ report, provisions }: ModelContext, { subscriptions, topicsOn }: AwsModel): void {
  const largeMessages = new Map(
    Array.from(topicsOn).flatMap(([{ operations }, topics]) => {
      const large = operations
        .flatMap(({ messages }) => messages)
        .find((each) => headerCount(each) > mostRawAttributes);
      return large ? topics.map((topic) => [topic, large] as const) : [];
    }),
  );
  for (const { topic, queue, name, owner, settings } of subscriptions) {
    if (!queue || !settings.rawMessageDelivery || !(provisions(owner) || provisions(topic.owner))) continue;
    const large = largeMessages.get(topic);
    if (!large) continue;
    const message = `The message ${quote(large.name)} has ${headerCount(large)} headers. With raw delivery, SNS discards a message with more than ${mostRawAttributes} headers on its way to ${quote(name)}.`;
    const hint = 'Set rawMessageDelivery to false, or move headers into the payload.';
    const related = [{ at: large.at, message: 'The message is here.' }];
    report(awsCodes['raw-delivery-attributes'], placeOf(settings, 'rawMessageDelivery'), message, hint, { related });
  }
}
