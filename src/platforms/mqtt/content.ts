import type { Report } from '../../diagnostics/diagnostics';
import { contentTypeOf } from '../../documents/messages';
import type { Application, Message } from '../../documents/model';
import { schemaOf } from '../../schemas/payload';
import { placeOf } from '../../shapes';
import { isBinary, mediaType } from '../../support/media-types';
import { quote } from '../../support/text';
import type { MessageBinding } from './bindings';
import { mqttCodes } from './codes';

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
