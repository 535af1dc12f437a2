import { catalogue } from '../../diagnostics/catalogue';

export const mercureCodes = catalogue({
  'mercure-invalid-topic': [
    'fatal',
    'An address is not a valid URI template, so the hub would match no topic against it. Publishing to the address `*` is an error too.',
  ],
  'mercure-every-topic': [
    'warning',
    "An address matches every topic, so the application's claim does not restrict it at all.",
  ],
});
