// The shell scripts that the pipelines of all code hosts share. They run at the root of the repository.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { configFileNames, findConfigFile } from '../../src/config/load';
import { marker } from '../../src/review/reports/markdown';
import { pathFrom, shellWord, type Installation } from './installation';
import type { StarterFile } from './starter';

/** The scripts keep their files in the folder that the variable WORK names. */
export interface Steps {
  /** Tells the pipelines of several projects in one repository apart. */
  readonly name: string;
  readonly install: string;
  check(format: string): string;
  /** `base` is a shell expression for the merge base, and `pipeline` the path of the pipeline's own file. */
  diff(base: string, pipeline: string): string;
}

export interface CodeHost {
  files(root: string, steps: Steps): StarterFile[];
  /** What is left for the user to do once the files are written. */
  advice?(root: string, steps: Steps): string[];
}

/** Our packages are in no public registry, where anyone could take their names, so the command comes from the repository. */
function installScript({ root, listed, singleFile }: Installation): string {
  const word = (path: string): string => shellWord(`./${pathFrom(root, path)}`.replace(/\/\.$/, ''));
  if (!listed?.tarball) return `mkdir -p "$WORK"\ncp ${word(singleFile)} "$WORK/asyncapi-tf.cjs"`;
  return `# The tarball that package.json names holds the command as one file, so nothing is downloaded.
mkdir -p "$WORK"
tarball=$(cd ${word(listed.folder)} && node -p '
  const { dependencies, devDependencies } = require("./package.json");
  path.resolve({ ...dependencies, ...devDependencies }["${listed.name}"].replace(/^file:/, ""))')
tar -xzOf - package/dist/asyncapi-tf.cjs < "$tarball" > "$WORK/asyncapi-tf.cjs"`;
}

/** No two folders share a name, since their pipelines would then share a file and a comment. */
function pipelineName(project: string): string {
  if (project === '.') return 'asyncapi-tf';
  const name = `asyncapi-tf-${project.replace(/[^\w/-]+/g, '-').replaceAll('/', '.')}`;
  return /^[\w/-]+$/.test(project) ? name : `${name}-${createHash('sha256').update(project).digest('hex').slice(0, 6)}`;
}

export function stepsFor(folder: string, installation: Installation): Steps {
  const project = pathFrom(installation.root, folder);
  const config = pathFrom(installation.root, findConfigFile(folder) ?? join(folder, configFileNames[0]));
  const enter = project === '.' ? '' : `cd ${shellWord(`./${project}`)} && `;
  const command = `${enter}node "$WORK/asyncapi-tf.cjs"`;
  return {
    name: pipelineName(project),
    install: installScript(installation),
    check: (format) => `${command} check --format ${format}`,
    diff: (base, pipeline) => `base=${base}
set -- --base "$base" --format markdown --fail-on data-loss,delivery
# The change that adds the project and this pipeline has nothing to be compared with.
existing=$(git ls-tree --name-only "$base" -- ${shellWord(config)} ${shellWord(pipeline)})
if [ -z "$existing" ]; then set -- "$@" --waive empty-base; fi
# A commit message that ends in a line such as "Waive: data-loss:emails" lets that change pass.
git log --format='%(trailers:key=Waive,valueonly,unfold)' "$base..HEAD" > "$WORK/waivers"
while read -r waiver; do
  waiver=\${waiver#\\'} && waiver=\${waiver%\\'} # The report puts quotes around a pattern.
  if [ -n "$waiver" ]; then set -- "$@" "--waive=$waiver"; fi
done < "$WORK/waivers"
${command} diff "$@" > "$WORK/comment.md"`,
  };
}

/** What differs between the code hosts' comment APIs, as JavaScript. */
export interface CommentApi {
  /** Declares `report`, `headers` and `comments`, which is the URL of their list. */
  readonly setUp: string;
  /** The name of the account that writes the comment. */
  readonly self: string;
  /** The name of the account that wrote `comment`. */
  readonly author: string;
  /** The method and URL that update the comment `own`. */
  readonly update: string;
}

/** The report is read as data, so no shell sees it. Anyone can quote the marker, so the author must fit too. */
export function commentScript(name: string, { setUp, self, author, update }: CommentApi): string {
  return `node --input-type=module <<'SCRIPT'
const { env } = process;
${setUp}
async function call(method, url, body) {
  const options = { method, headers: { ...headers, 'content-type': 'application/json' }, redirect: 'error' };
  const response = await fetch(url, { ...options, body: body && JSON.stringify({ body }) });
  if (!response.ok) throw new Error(\`\${method} \${url} failed with \${response.status}: \${await response.text()}\`);
  return response.json();
}
const marker = '${marker.replace('asyncapi-tf', name)}';
const body = [
  report.replace(/${marker}\\s*$/, '').trim() || '## No review was made. The log of the pipeline says why.',
  /^--waive /m.test(report) && 'To give \`--waive VALUE\` to this pipeline, end a commit message with the line \`Waive: VALUE\`.',
  marker,
].filter(Boolean).join('\\n\\n');
const self = ${self};
let own;
for (let page = 1, more = true; more && !own; page++) {
  const found = await call('GET', \`\${comments}?per_page=100&page=\${page}\`);
  own = found.find((comment) => ${author} === self && comment.body.trimEnd().endsWith(marker));
  more = found.length === 100;
}
if (own) await call(${update}, body);
else await call('POST', comments, body);
SCRIPT`;
}

/** A script as a literal block of YAML, whose lines are this far in. */
export function yamlBlock(script: string, depth: number): string {
  return `|\n${script.replace(/^/gm, ' '.repeat(depth))}`;
}
