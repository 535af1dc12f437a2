import type { Position } from '../diagnostics/position';
import { described, matching } from '../shapes';
import type { JsonObject } from '../support/json';
import { textOf } from '../terraform/arguments';
import type { Resource } from '../terraform/resource';
import type { Text } from '../terraform/values';
import type { ResourceContext } from './resource-context';
import { when, type Finding, type Grant, type ResourceRisks } from './risks';
import { doubtful, harmless, judged } from './verdicts';

/** A sort of file that Terraform writes for a broker which is configured by files. */
export interface FileKind {
  /** How the names of these files end, such as `.acl`. A plan tells kinds apart by nothing else. */
  readonly ending: string;
  grants?(content: string): readonly Grant[];
  assess?(before: string, after: string): readonly Finding[];
}

const contentOf = ({ content }: JsonObject): string => textOf(content);

/** Risks go by resource type and several platforms write files, so each file is handed to the kind that its name ends in. */
export function brokerFileRisks(kinds: readonly FileKind[]): ResourceRisks {
  const kindOf = ({ filename }: JsonObject): FileKind | undefined =>
    kinds.find(({ ending }) => textOf(filename).endsWith(ending));
  return {
    noun: 'broker file',
    // Terraform replaces the file for any change, but to the broker new content is an update of the same file.
    replacedBy: ['filename'],
    grants: (args) => kindOf(args)?.grants?.(contentOf(args)) ?? [],
    verdicts: [
      // The provider works these out from the content.
      harmless('id content_md5 content_sha* content_base64sha*'),
      judged(
        'content',
        ['delivery', 'access'],
        (before, after) => kindOf(after)?.assess?.(contentOf(before), contentOf(after)) ?? [],
      ),
      judged('filename', 'delivery', (before, after) =>
        when(
          before.filename !== after.filename,
          'delivery',
          `the file ${textOf(before.filename)} is deleted`,
          `check that the broker is told to read ${textOf(after.filename)}`,
        ),
      ),
      doubtful(
        'file_permission directory_permission',
        'delivery',
        "the file's permissions change",
        "check that the broker's user may still read it",
      ),
    ],
    assessDeletion: (before) => kindOf(before)?.assess?.(contentOf(before), '') ?? [],
  };
}

/** For a platform's `folder` setting. */
export const fileFolder = described(
  'The folder to which Terraform writes the files, relative to the parent of the output folder. Default: that parent.',
  matching(/^[^\p{Cc}]+$/u, 'the path of a folder'),
);

export interface LocalFileSpec {
  /** It never comes from a document. It is part of the resource's address, so a release must not change it. */
  readonly name: string;
  /** As `fileFolder` read it. */
  readonly folder?: string;
  readonly content: Text;
  readonly at: Position;
  /** The name of its stack where stacks are split: one file serves all applications. */
  readonly sharedAs: string;
  readonly grantees?: Resource['spec']['grantees'];
  /** Default: 0644. */
  readonly permission?: string;
}

/** The name on disk. It starts with the environment's, so that environments can share a folder. */
export function localFileName({ environment }: Pick<ResourceContext, 'environment'>, name: string): string {
  return environment.name === undefined ? name : `${environment.name}.${name}`;
}

/**
 * A file that Terraform writes. As any shared resource it is created only if something refers to it, so `expose` its
 * `filename` to each application that it serves.
 */
export function localFile(context: ResourceContext, spec: LocalFileSpec): Resource<'local_file'> {
  const { name, content, at, sharedAs, grantees, permission = '0644' } = spec;
  context.provider({ name: 'local', source: 'hashicorp/local', minimumVersion: '2.4.0', args: {} });
  const folder = spec.folder?.replace(/\/*$/, '/') ?? '';
  // Terraform runs in <output>/stacks/<stack>. Like local state, files stay outside the output, which anyone may delete.
  const base = /^(\/|[A-Za-z]:[\\/])/.test(folder) ? '' : '../../../';
  return context.resource({
    type: 'local_file',
    key: name.split('.'),
    args: {
      filename: `${base}${folder}${localFileName(context, name)}`,
      content,
      file_permission: permission,
      directory_permission: '0755',
    },
    at,
    sharedAs,
    grantees,
  });
}
