import { catalogue } from '../../diagnostics/catalogue';

export const mercureCodes = catalogue({
  'mercure-invalid-topic': [
    'fatal',
    'An address is no URI template, so the hub would match no topic against it, or it is `*` and is published to.',
  ],
  'mercure-every-topic': ['warning', 'An address matches every topic, so the claim that holds it limits nothing.'],
});
