import type { Value } from '../../input/value';
import { bindingVersion } from '../../model/protocol';
import { listedValues } from '../../schemas/payload';
import {
  byKind,
  described,
  flag,
  integer,
  matching,
  object,
  shape,
  text,
  unread,
  type Range,
  type Read,
  type Shape,
} from '../../shapes';
import { isDefined } from '../../support/collections';

/** For what only the client acts on: no resource depends on it, so a fault is a warning. */
function forClient<T>(inner: Shape<T>): Shape<T> {
  return { schema: inner.schema, read: (value) => inner.read(value.lenient()) };
}

/** A number, or a schema for one, as the numbers that it names: its values, else its bounds and default. */
function amounts(range: Range): Shape<readonly number[]> {
  const number = integer(range);
  const ofSchema = (schema: Value): number[] => {
    const listed = listedValues(schema);
    if (listed.length > 0) return listed.map((value) => number.read(value)).filter(isDefined);
    const bound = (key: string, step = 0): number => Number(schema.get(key).text ?? NaN) + step;
    const bounds = [bound('minimum'), bound('exclusiveMinimum', 1), bound('maximum'), bound('exclusiveMaximum', -1)];
    return [...bounds, number.read(schema.get('default')) ?? NaN].filter(Number.isFinite);
  };
  return forClient(
    byKind({
      scalar: shape(number.schema, (value) => [number.read(value)].filter(isDefined)),
      map: shape({ type: 'object' }, ofSchema),
    }),
  );
}

const fourBytes = 2 ** 32 - 1;
const qos = forClient(integer({ max: 2 }));
const version = bindingVersion('0.1.0', '0.2.0');

export const mqttServer = object(
  {
    clientId: text,
    cleanSession: flag,
    lastWill: object({ topic: text, qos, message: unread, retain: flag }, { required: ['topic'] }),
    keepAlive: amounts({ max: 65_535, unit: 'seconds' }),
    sessionExpiryInterval: amounts({ max: fourBytes, unit: 'seconds' }),
    maximumPacketSize: amounts({ min: 1, max: fourBytes, unit: 'bytes' }),
    bindingVersion: version,
    'x-infra': object({
      clientParameter: described(
        "The {parameter} that identifies a client. It becomes the thing's name on AWS IoT Core and the username on Mosquitto, so each client can use only its own topics.",
        matching(/^[^{}]+$/, 'the name of a parameter, without braces'),
      ),
    }),
  },
  { spellings: { cleanStart: 'cleanSession', will: 'lastWill' } },
);

export const mqttOperation = object(
  { qos, retain: flag, messageExpiryInterval: amounts({ max: fourBytes, unit: 'seconds' }), bindingVersion: version },
  { spellings: { retained: 'retain' } },
);

export const mqttMessage = object({
  payloadFormatIndicator: forClient(integer({ max: 1 })),
  correlationData: unread,
  contentType: forClient(text),
  responseTopic: unread,
  bindingVersion: version,
});

export type ServerBinding = Read<typeof mqttServer>;
export type OperationBinding = Read<typeof mqttOperation>;
export type MessageBinding = Read<typeof mqttMessage>;
