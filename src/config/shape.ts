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
  requireDeadLetterQueue: described('Makes it an error if a queue could have a dead-letter queue and has none.', flag),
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
  servers: described(
    'The names of the servers to deploy to. Channels on other servers only are left out. Default: all servers.',
    listOf(text),
  ),
  variables: described('Values for server variables and for {parameters} in names.', mapOf(text)),
  namePrefix: described(
    'A prefix for the name of every resource. Changing it replaces them all.',
    matching(/^[\w.-]*$/, 'letters, digits, _, - and .'),
  ),
  tags: described("Tags or labels for every resource that has them. They win over the documents'.", mapOf(text)),
  exclude: described(
    'The channels and platforms for which nothing is created.',
    object({
      channels: described('The addresses or keys of channels. * matches any text.', listOf(text)),
      platforms: described('Platforms, such as aws, or protocols, such as sqs.', listOf(text)),
    }),
  ),
  backend: backendShape,
  stackPer: described(
    'Whether each platform or each application gets its own stacks, and so its own Terraform state. Default: platform.',
    oneOf('platform', 'application'),
  ),
  adopt: described(
    'Imports existing resources: true for all, or a list of names. * matches any text, and a kind may come first, as in sqs:orders.',
    byKind({ scalar: flag, list: listOf(text) }),
  ),
  movedFrom: described(
    'For each stack, the Terraform addresses of the resources that have moved from it to another stack. * matches any text. "diff" prints these lines.',
    refined(mapOf(listOf(text)), (moves, value) =>
      [...moves.keys()].every((stack) => /^\w[\w-]*$/.test(stack))
        ? moves
        : reportInvalid(value, 'a mapping from stack names to lists of addresses'),
    ),
  ),
  protect: described(
    'Puts prevent_destroy on every resource that holds messages. Default: true with the production profile.',
    flag,
  ),
  profile: described(
    'production turns on dead letters, alarms, encryption, replication and protect. Default: none.',
    oneOf('production', 'none'),
  ),
  terraformArguments: described(
    "Sets any of the provider's arguments on the resources whose Terraform address matches. * matches any text, and null removes an argument.",
    mapOf({ ...unread, schema: { type: 'object' } }),
  ),
  allConsumersListed: described(
    'Set it to true if the documents and references describe every consumer. diff then assumes that other repositories have none.',
    flag,
  ),
  rules: described('House rules, which every topic and queue that is created must follow.', rules),
};

export const projectFields = {
  $schema: text,
  documents: described('The files, folders or globs to provision, relative to this file.', listOf(text)),
  references: described(
    "Other teams' documents. Yours are checked against them, but their resources are never created.",
    listOf(text),
  ),
  overlays: described(
    'For each file, folder or glob of documents, the partial documents to merge over them, in order.',
    mapOf(listOf(matching(/\.(ya?ml|json)$/i, 'the path of a .yaml, .yml or .json file'))),
  ),
  allowRefs: described(
    "The folders and hosts that a $ref may read, in addition to this file's folder.",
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
      applications: described('The identity and other settings of each application, by its name.', mapOf(application)),
      defaults: described(
        "Default settings for each kind of resource. A document's own settings win over them.",
        object(fieldsOf(tunables)),
      ),
      overrides: described(
        "Settings for resources, by kind and then by name. They win over the documents' settings. * matches any text.",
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
    'The environments, by name. Each gets its own stacks, and its settings are merged over those at the top of the file.',
    mapOf(environment),
  );
  return object({ ...projectFields, environments, ...environment.fields });
}
