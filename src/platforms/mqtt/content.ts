import type { Report } from '../../diagnostics/diagnostics';
import { contentTypeOf, schemaOf } from '../../documents/messages';
import type { Application, Message } from '../../documents/model';
import { placeOf } from '../../shapes';
import { quote } from '../../support/text';
import type { MessageBinding } from './bindings';
import { mqttCodes } from './codes';

const mediaType = (contentType: string): string => (contentType.split(';')[0] ?? '').trim().toLowerCase();

function isBinary(contentType: string): boolean {
  const charset = /;\s*charset="?([\w-]+)/i.exec(contentType)?.[1];
  if (charset !== undefined) return !/^(utf-?8|us-ascii)$/i.test(charset);
  const type = mediaType(contentType);
  if (/[/+](json|xml|yaml)$/.test(type)) return false;
  return /^(image|audio|video)\/|octet-stream|protobuf|avro|cbor|msgpack|bson|zip/.test(type);
}

export function checkContent(
  binding: MessageBinding,
  message: Message,
  application: Application,
  report: Report,
): void {
  const documented = contentTypeOf(message, application);
  const subject = `message ${quote(message.name)}`;
  if (binding.contentType && documented && mediaType(binding.contentType) !== mediaType(documented)) {
    report(
      mqttCodes['mqtt-content-mismatch'],
      placeOf(binding, 'contentType'),
      `The binding says ${quote(binding.contentType)}, and ${subject} is ${quote(documented)}.`,
      'Make the two agree.',
    );
  }
  if (binding.payloadFormatIndicator !== 1) return;
  const binaryType = [binding.contentType, documented].find((type) => type !== undefined && isBinary(type));
  if (binaryType === undefined && schemaOf(message.source.silent()).schema.get('format').text !== 'binary') return;
  report(
    mqttCodes['mqtt-content-mismatch'],
    placeOf(binding, 'payloadFormatIndicator'),
    `payloadFormatIndicator promises UTF-8, and ${subject} is ${binaryType ? quote(binaryType) : 'binary'}. A broker may refuse it.`,
    'Set it to 0.',
  );
}
