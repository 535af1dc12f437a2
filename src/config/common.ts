import { described, flag, matching, object, type Read } from '../shapes';

/** Settings that several platforms have. */

export const providerVersion = described(
  'A Terraform version constraint for the provider. It replaces the range that asyncapi-tf would write.',
  matching(
    /^\s*(?:[~!<>=]{1,2}\s*)?\d[\w.-]*(?:\s*,\s*(?:[~!<>=]{1,2}\s*)?\d[\w.-]*)*\s*$/,
    'a version constraint such as "~> 6.25"',
  ),
);

export const endpointUrl = matching(/^https?:\/\/[^\s@/]+(\/\S*)?$/, 'an http or https URL without a login');

export const flipDirection = described(
  'For 2.x: true if `publish` means that the application sends, false to confirm the standard meaning.',
  flag,
);

export const generators = described(
  "Which tools generated this application's documents. true reads them as that tool's output, and false turns that off. Default: detected from the documents.",
  object({
    springwolf: flag,
    faststream: flag,
    confluent: flag,
    specmesh: flag,
    'x-view': flag,
    bundler: flag,
    placeholders: described('Whether ${name} is read as {name}.', flag),
    other: described('Any other tool that overwrites the document, such as NestJS or Saunter.', flag),
  }),
);
export type GeneratorKey = keyof Read<typeof generators> & string;
export type GeneratorSwitches = { readonly [Key in GeneratorKey]?: boolean };
