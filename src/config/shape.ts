import {
  byKind,
  described,
  flag,
  listOf,
  mapOf,
  matching,
  object,
  oneOf,
  refined,
  reportInvalid,
  text,
  unread,
  type Fields,
  type ObjectOf,
  type ObjectShape,
  type Placed,
  type PlacedMap,
  type Read,
} from '../shapes';
import { backendShape } from './backend';
import { flipDirection, generators } from './common';
import { commonProfileParts } from './profile';
import type { PlatformSettings, Setting } from './settings';

const pattern = refined(text, (source, value) => {
  try {
    return new RegExp(`^(?:${source})$`);
  } catch {
    return reportInvalid(value, 'a regular expression');
  }
});

const rules = object({
  requireDeadLetterQueue: described('Every queue that can have a dead-letter queue must.', flag),
  requireTags: described(
    'Tags or labels that every topic and queue must have, where its platform has them.',
    listOf(text),
  ),
  namePattern: described(
    'A regular expression that the whole name of each topic and queue must match, before namePrefix.',
    pattern,
  ),
  forbidPublic: described('Makes public-access an error.', flag),
  diagnostics: described('The severity of a diagnostic, by its code.', mapOf(oneOf('error', 'warning', 'note', 'off'))),
});

const commonFields = {
  servers: described('The names of the servers that count. Default: all.', listOf(text)),
  variables: described('Values for server variables and for {parameters} in names.', mapOf(text)),
  namePrefix: described(
    'Put before the name of each resource. Changing it replaces them all.',
    matching(/^[\w.-]*$/, 'letters, digits, _, - and .'),
  ),
  tags: described("Tags or labels for every resource that has them. They win over the documents'.", mapOf(text)),
  exclude: described(
    'What to leave out.',
    object({
      channels: described('Addresses or keys. * stands for any text.', listOf(text)),
      platforms: described('Platforms, such as aws, or protocols, such as sqs.', listOf(text)),
    }),
  ),
  backend: backendShape,
  stackPer: described(
    'What gets a stack, and so a state, of its own. Default: platform.',
    oneOf('platform', 'application'),
  ),
  adopt: described(
    'Import what exists already: true for everything, or names. * stands for any text, and a kind may come first, as in sqs:orders.',
    byKind({ scalar: flag, list: listOf(text) }),
  ),
  movedFrom: described(
    'By the name of a stack, the Terraform addresses of what has left it for another. * stands for any text. "diff" prints these lines.',
    refined(mapOf(listOf(text)), (moves, value) =>
      [...moves.keys()].every((stack) => /^\w[\w-]*$/.test(stack))
        ? moves
        : reportInvalid(value, 'a mapping from names of stacks'),
    ),
  ),
  protect: described(
    'Puts prevent_destroy on whatever holds messages. Default: true with the production profile.',
    flag,
  ),
  profile: described(
    'production turns on dead letters, alarms, encryption, replication and protect. Default: none.',
    oneOf('production', 'none'),
  ),
  terraformArguments: described(
    "Any of a provider's arguments, by the Terraform address of the resource. * stands for any text, and null unsets one.",
    mapOf({ ...unread, schema: { type: 'object' } }),
  ),
  allConsumersListed: described(
    'The documents and references show every consumer, so diff does not allow for any in other repositories.',
    flag,
  ),
  rules: described('House rules.', rules),
};

export const projectFields = {
  $schema: text,
  documents: described('The files, folders or globs to provision, relative to this file.', listOf(text)),
  references: described('Documents that are read and checked against, and never provisioned.', listOf(text)),
  overlays: described(
    'By the file, folder or glob of the documents: partial documents that are merged over them, in this order.',
    mapOf(listOf(matching(/\.(ya?ml|json)$/i, 'the path of a .yaml, .yml or .json file'))),
  ),
  allowRefs: described(
    "Where a $ref may lead besides the project's root, which is this file's folder.",
    object({ folders: listOf(text), hosts: listOf(text) }),
  ),
};

type Sections = Readonly<Record<string, unknown>>;

/** The keys of platforms are typed by their `Setting`, not here. */
export type EnvironmentSettings = ObjectOf<typeof commonFields> & {
  readonly applications?: PlacedMap<
    Sections &
      Placed & {
        readonly flipDirection?: boolean;
        readonly flipActions?: boolean;
        readonly generators?: Read<typeof generators>;
      }
  >;
  readonly defaults?: Sections;
  readonly production?: Sections;
  readonly alerts?: Sections;
  readonly overrides?: Readonly<Record<string, PlacedMap<object> | undefined>>;
};

const fieldsOf = (settings: readonly Setting[]): Fields =>
  Object.fromEntries(settings.map(({ key, shape }) => [key, shape]));

export function environmentShape(platforms: readonly PlatformSettings[]): ObjectShape {
  const tunables = platforms.flatMap((platform) => platform.tunables ?? []);
  const application = object({
    generators,
    flipDirection,
    flipActions: described(
      'For 3.x: true if each `action` says the opposite of what the application does, false to confirm them.',
      flag,
    ),
    ...fieldsOf(platforms.flatMap((platform) => platform.application ?? [])),
  });
  const misplaced = Object.fromEntries(
    Object.keys(projectFields).map((key) => [key, 'It belongs at the top of the file.']),
  );
  return object(
    {
      ...commonFields,
      applications: described('As whom each application runs, by its name.', mapOf(application)),
      defaults: described(
        'Settings for each kind of resource, where a document gives none.',
        object(fieldsOf(tunables)),
      ),
      overrides: described(
        "Settings for resources by kind and name, which win over the documents'. * stands for any text.",
        object(fieldsOf(tunables.map(({ key, shape }) => ({ key, shape: mapOf(shape) })))),
      ),
      production: described(
        'Tunes the parts of the production profile. false switches a part off.',
        object(fieldsOf([...commonProfileParts, ...platforms.flatMap((platform) => platform.profileParts ?? [])])),
      ),
      alerts: described(
        "Where the production profile's alarms go.",
        object(fieldsOf(platforms.flatMap((platform) => platform.alerts ?? []))),
      ),
      ...fieldsOf(platforms.flatMap((platform) => platform.environment ?? [])),
    },
    { misplaced },
  );
}

/** The whole file. An environment's keys may also stand at the top, where they hold for all environments. */
export function configShape(platforms: readonly PlatformSettings[]): ObjectShape {
  const environment = environmentShape(platforms);
  const environments = described(
    'Each gets its own stacks. It is merged over the settings at the top.',
    mapOf(environment),
  );
  return object({ ...projectFields, environments, ...environment.fields });
}
