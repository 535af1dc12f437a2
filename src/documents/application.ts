import { codes } from '../diagnostics/codes';
import type { Node } from '../input/nodes';
import type { Value } from '../input/value';
import { groupBy } from '../support/collections';
import { listed, quote, shortHash } from '../support/text';
import { isLeftOut, type DocumentScope, type Mutable } from './channels';
import { Generators } from './generators';
import { documentInfra } from './infra';
import { checkKeys } from './keys';
import { MessageReader } from './messages';
import type { Application, Channel } from './model';
import { entriesOf, infraOf, isMapping, type Flips, type ReadingOptions } from './reading';
import { readServer } from './servers';
import { readChannels2 } from './version2';
import { readChannels3 } from './version3';

function majorVersion(root: Value): 2 | 3 | undefined {
  const version = root.get('asyncapi');
  if (version.text === undefined) {
    const isOpenApi = root.has('openapi') || root.has('swagger');
    root.report(
      codes['not-asyncapi'],
      root.at,
      isOpenApi ? 'This is an OpenAPI document, which describes no messaging.' : 'This file has no "asyncapi" version.',
      isOpenApi
        ? 'Name the AsyncAPI document instead.'
        : 'Start it with "asyncapi: 3.0.0", or leave it out of the documents.',
    );
    return undefined;
  }
  if (/^2(\.[0-6](\.\d+)?(-[\w.]+)?)?$/.test(version.text.trim())) return 2;
  if (/^3(\.[01](\.\d+)?(-[\w.]+)?)?$/.test(version.text.trim())) return 3;
  root.report(
    codes['unsupported-version'],
    version.at,
    `AsyncAPI ${quote(version.text)} is not supported. The supported versions are 2.0 to 2.6, 3.0 and 3.1.`,
    version.text.startsWith('1')
      ? 'Convert the document, for instance with "asyncapi convert".'
      : 'Set "asyncapi" to one of those versions.',
  );
  return undefined;
}

function nameFromTitle(root: Value): string {
  const title = root.get('info').get('title');
  if (!title.text?.trim()) {
    root.report(
      codes['missing-field'],
      title.at,
      'The document has no title, which is needed to name its application.',
      'Add info.title.',
    );
    return 'untitled';
  }
  const unaccented = title.text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const slug = unaccented
    .split(/[^a-z0-9]+/)
    .filter(Boolean)
    .join('-');
  // Titles in other scripts, and very long ones, must not fall together.
  const isLossy = slug === '' || slug.length > 64 || /[^\P{L}a-z]/u.test(unaccented);
  return isLossy ? `${slug.slice(0, 55).replace(/-$/, '') || 'application'}-${shortHash(unaccented)}` : slug;
}

/** `flipDirection` never flips a 3.x document, because it may be left over from before the document was converted. */
function flipOf(root: Value, name: string, major: 2 | 3, configured: Flips, written?: boolean): boolean | undefined {
  const flipDirection = configured.flipDirection ?? written;
  if (major === 2) return flipDirection;
  if (flipDirection && configured.flipActions === undefined) {
    root.report(
      codes['ignored-setting'],
      root.get('asyncapi').at,
      `${quote(name)} is a 3.x document, so flipDirection has no effect on it.`,
      `If each "action" is the wrong way round, set applications.${name}.flipActions in asyncapi-tf.yaml. Otherwise remove flipDirection.`,
    );
  }
  return configured.flipActions ?? (flipDirection === undefined ? undefined : false);
}

/** A channel that is taken from another document by `$ref` is rewritten as that document's own channels are. */
function rewriteChannels(generators: Generators, scope: DocumentScope): void {
  const { application, options } = scope;
  const lenderOf = ({ source, borrowedFrom }: Channel): Node | undefined =>
    borrowedFrom && source.silent().hops.findLast(({ root }) => root.file === borrowedFrom)?.root;
  const own = application.channels.filter((channel) => !lenderOf(channel));
  generators.rewrite(
    own,
    options,
    ({ source, key, operations }) =>
      !isLeftOut(
        source,
        key,
        operations.map((operation) => operation.source),
        scope,
      ),
  );
  for (const [node, channels] of groupBy(application.channels, lenderOf)) {
    if (!node) continue;
    const root = application.source.silent().holding(node);
    const name = root.get('x-infra').get('application').text ?? nameFromTitle(root);
    new Generators(root, options.generatorsOf(name)).rewrite(channels, options, () => false);
  }
}

/** One document as an application, the same whichever version of AsyncAPI it is written in. */
export function readApplication(root: Value, options: ReadingOptions): Application | undefined {
  const major = majorVersion(root);
  if (!major) return undefined;
  checkKeys(root, 'root', major, options);
  const infra = documentInfra.read(infraOf(root, 'root', options));
  const name = infra?.application ?? nameFromTitle(root);
  const generators = new Generators(root, options.generatorsOf(name));
  const { source } = generators;
  generators.note(name);
  const defined = entriesOf(source.get('servers'));
  const selected = defined.filter((server) => options.servers?.includes(server.key) ?? true);
  if (defined.length > 0 && selected.length === 0) {
    root.report(
      codes['no-server-selected'],
      root.get('servers').at,
      `The environment selects no server of ${quote(name)}, so only its channels that have a binding get resources.`,
      `Add ${listed(defined.map((server) => quote(server.key)))} to the environment's "servers".`,
    );
  }
  const stated = flipOf(root, name, major, options.flipsOf(name), infra?.flipDirection);
  const inferred = major === 2 ? generators.isFlipped : undefined;
  const application: Mutable<Application> = {
    name,
    file: root.at.file,
    major,
    isFlipped: stated ?? inferred,
    isFlipInferred: stated === undefined && inferred === true,
    generator: generators.author,
    provisioned: options.provisioned,
    servers: selected.filter(isMapping).map((server) => readServer(server, server.key, options)),
    channels: [],
    at: root.get('info').get('title').at,
    source,
  };
  const scope = {
    application,
    options,
    messages: new MessageReader(major, options),
    owned: infra?.owned,
    lentServers: new Map(),
  };
  application.channels = major === 2 ? readChannels2(scope) : readChannels3(scope);
  rewriteChannels(generators, scope);
  if (application.channels.length === 0) {
    root.report(
      codes['no-resource'],
      root.at,
      'The document has no channels.',
      'Add a channel. If the document only holds components for other documents, no change is needed.',
    );
  }
  return application;
}
