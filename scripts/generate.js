// Writes the files that follow from the source: the JSON Schemas, the providers' arguments and the list of diagnostics.
// With --check it writes nothing, and fails if one is out of date.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { configShape } = require('../dist/src/config/shape');
const { channelInfra, documentInfra } = require('../dist/src/documents/infra');
const { catalogues, platforms, platformSettings } = require('../dist/src/platforms');
const { providerArguments } = require('./provider-arguments');

const draft = 'http://json-schema.org/draft-07/schema#';

/** Only the parts of a binding's schema that lead to an `x-infra`. The rest is AsyncAPI's own to describe. */
function infraOnly(schema) {
  const kept = (pairs) => pairs.filter(([, child]) => child !== undefined);
  const properties = kept(
    Object.entries(schema.properties ?? {}).map(([key, child]) => [key, key === 'x-infra' ? child : infraOnly(child)]),
  );
  if (properties.length > 0) return { properties: Object.fromEntries(properties) };
  const items = schema.items && infraOnly(schema.items);
  if (items) return { items };
  const choices = (schema.anyOf ?? []).map(infraOnly).filter(Boolean);
  return choices.length > 0 ? { allOf: choices } : undefined;
}

function infraSchema() {
  const protocols = platforms.flatMap((platform) => platform.protocols);
  const bindings = (level) => {
    const schemas = protocols.map(({ key, bindings }) => [key, bindings[level] && infraOnly(bindings[level].schema)]);
    return { properties: Object.fromEntries(schemas.filter(([, schema]) => schema)) };
  };
  const ref = (name) => ({ $ref: `#/definitions/${name}` });
  const each = (name) => ({ additionalProperties: ref(name) });
  const lists = { servers: each('server'), channels: each('channel'), operations: each('operation') };
  return {
    $schema: draft,
    title: 'The x-infra keys of an AsyncAPI document',
    properties: {
      'x-infra': documentInfra.schema,
      ...lists,
      components: {
        properties: {
          ...lists,
          messages: each('message'),
          operationTraits: each('operation'),
          messageTraits: each('message'),
          ...Object.fromEntries(
            ['server', 'channel', 'operation', 'message'].map((level) => [
              `${level}Bindings`,
              each(`${level}Bindings`),
            ]),
          ),
        },
      },
    },
    definitions: {
      server: { properties: { bindings: ref('serverBindings') } },
      channel: {
        properties: {
          'x-infra': channelInfra.schema,
          bindings: ref('channelBindings'),
          messages: each('message'),
          publish: ref('operation'),
          subscribe: ref('operation'),
        },
      },
      operation: { properties: { bindings: ref('operationBindings'), message: ref('message') } },
      message: { properties: { bindings: ref('messageBindings') } },
      ...Object.fromEntries(
        ['server', 'channel', 'operation', 'message'].map((level) => [`${level}Bindings`, bindings(level)]),
      ),
    },
  };
}

/** The same keys for a partial document: none is required, `null` deletes, and `add` marks a new entry. */
function overlaySchema() {
  const mapValues = (object, change) =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
  const orNull = ({ description, ...schema }) => ({ description, anyOf: [partial(schema), { type: 'null' }] });
  // A list replaces the document's whole, so its items stay as they are.
  const partial = ({ properties, additionalProperties: others, anyOf, allOf, ...rest }) => ({
    ...rest,
    required: undefined,
    properties:
      properties &&
      mapValues(properties, (child) => (child.type || child.enum || child.anyOf ? orNull : partial)(child)),
    additionalProperties: others?.type || others?.anyOf ? orNull(others) : others,
    anyOf: anyOf?.map(partial),
    allOf: allOf?.map(partial),
  });
  const add = {
    description: 'This entry is new. Without it, an entry that the document lacks is an error.',
    type: 'boolean',
  };
  const { definitions, ...root } = infraSchema();
  const addable = (level, infra = { type: 'object', additionalProperties: false }) => ({
    properties: { ...definitions[level].properties, 'x-infra': { ...infra, properties: { ...infra.properties, add } } },
  });
  const entries = {
    server: addable('server'),
    channel: addable('channel', channelInfra.schema),
    operation: addable('operation'),
    message: addable('message'),
  };
  return {
    ...partial(root),
    title: 'An overlay for an AsyncAPI document',
    definitions: mapValues({ ...definitions, ...entries }, partial),
  };
}

function diagnosticsPage() {
  const section = (title, catalogue) => [
    `## ${title}`,
    '',
    '| Code | Severity | Meaning |',
    '| --- | --- | --- |',
    ...Object.values(catalogue)
      .sort((left, right) => (left.id < right.id ? -1 : 1))
      .map(
        ({ id, severity, fixed, summary }) =>
          `| \`${id}\` | ${severity}${fixed ? ' †' : ''} | ${summary.replaceAll('|', '\\|')} |`,
      ),
    '',
  ];
  return [
    '<!-- Written by `npm run generate` from the catalogues in the source. -->',
    '',
    '# Diagnostics',
    '',
    'Each diagnostic has a stable code, a place, the source line and a fix. An error stops the run, and so does a warning',
    'with `--strict`. A note never does. In `references`, errors show as warnings and the rest not at all.',
    '',
    '[House rules](configuration.md#house-rules) can raise, lower or silence a code. An error marked † stays one: a part of',
    'the input is left out after it, and going on would plan to delete what that part describes.',
    '',
    ...catalogues.flatMap(({ title, codes }) => section(title, codes)),
  ].join('\n');
}

const asJson = (schema) => `${JSON.stringify(schema, null, 2)}\n`;
const files = {
  'schemas/config.schema.json': asJson({
    $schema: draft,
    title: 'asyncapi-tf.yaml',
    ...configShape(platformSettings).schema,
  }),
  'schemas/x-infra.schema.json': asJson(infraSchema()),
  'schemas/overlay.schema.json': asJson(overlaySchema()),
  'src/terraform/providers/arguments.json': providerArguments(),
  'docs/diagnostics.md': diagnosticsPage(),
};

for (const [name, content] of Object.entries(files)) {
  const path = join(__dirname, '..', name);
  if (!process.argv.includes('--check')) writeFileSync(path, content);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== content) {
    console.error(`${name} is out of date. Run "npm run generate".`);
    process.exitCode = 1;
  }
}
