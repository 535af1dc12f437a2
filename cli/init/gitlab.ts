import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { StarterFile } from './starter';
import { commentScript, yamlBlock, type CodeHost, type CommentApi, type Steps } from './steps';

const gitlabToken = 'ASYNCAPI_TF_GITLAB_TOKEN';
const gitlabEnvironment = 'asyncapi-tf-comment';
const gitlabPipeline = (name: string): string => `.gitlab/${name}.yml`;

const workFolder = '.asyncapi-tf';

const api: CommentApi = {
  setUp: `if (!env.${gitlabToken}) {
  console.error('There is no ${gitlabToken}, so the report is only in the log and the artifact of the review job.');
  process.exit(78);
}
const { existsSync, readFileSync } = await import('node:fs');
const report = existsSync('${workFolder}/comment.md') ? readFileSync('${workFolder}/comment.md', 'utf8') : '';
const headers = { 'private-token': env.${gitlabToken} };
const project = \`\${env.CI_API_V4_URL}/projects/\${env.CI_MERGE_REQUEST_PROJECT_ID}\`;
const comments = \`\${project}/merge_requests/\${env.CI_MERGE_REQUEST_IID}/notes\`;`,
  self: "(await call('GET', `${env.CI_API_V4_URL}/user`)).username",
  author: 'comment.author?.username',
  update: "'PUT', `${comments}/${own.id}`",
};

/** In a merged results pipeline, HEAD is a merge into the target branch, whose tip is then the merge base. */
const mergeBase = '"${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-$CI_MERGE_REQUEST_DIFF_BASE_SHA}"';

function files(root: string, { name, install, check, diff }: Steps): StarterFile[] {
  const path = gitlabPipeline(name);
  const review = `status=0
(${check('text')}) || status=$?
${diff(mergeBase, path)} || status=$?
cat "$WORK/comment.md"
exit "$status"`;
  const content = `# Checks the AsyncAPI documents, and tells in one comment what a merge request does to messages.

# This job reads the merge request's files, and needs no token.
${name}-review:
  image: node:22
  needs: []
  interruptible: true
  inherit:
    default: [tags]
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    GIT_DEPTH: '0'
  script:
    - ${yamlBlock(`WORK="$CI_PROJECT_DIR/${workFolder}"\nrm -rf "$WORK"\n${install}`, 6)}
    - ${yamlBlock(review, 6)}
  artifacts:
    when: always
    expire_in: 1 week
    paths:
      - ${workFolder}/comment.md

# A job's own token cannot comment. Put a project access token, with the Reporter role and the api scope, into the masked
# variable ${gitlabToken}, and limit it to the environment ${gitlabEnvironment} so that only this job gets it.
# A merge request from a fork gets no comment. There the gate works all the same, and the report is in the review job's log.
${name}-comment:
  image: node:22
  needs: [${name}-review]
  interruptible: true
  inherit:
    default: [tags]
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event" && $CI_MERGE_REQUEST_SOURCE_PROJECT_ID == $CI_MERGE_REQUEST_PROJECT_ID
      when: always
  environment:
    name: ${gitlabEnvironment}
    action: access
  variables:
    GIT_STRATEGY: empty
  allow_failure:
    exit_codes: 78
  script:
    - ${yamlBlock(commentScript(name, api), 6)}
`;
  return [
    { path: join(root, path), content },
    { path: join(root, '.gitlab-ci.yml'), content: `include:\n  - local: ${path}\n` },
  ];
}

function advice(root: string, { name }: Steps): string[] {
  const path = gitlabPipeline(name);
  const main = readFileSync(join(root, '.gitlab-ci.yml'), 'utf8');
  const stages = /^stages:.*(?:\r?\n(?:[ #-].*)?)*/m.exec(main)?.[0];
  return [
    ...(main.includes(path) ? [] : [`To run the pipeline, add "- local: ${path}" under "include:" in .gitlab-ci.yml.`]),
    ...(stages === undefined || /(?<![\w-])test(?![\w-])/.test(stages)
      ? []
      : ['Its jobs run in the stage "test", so add that under "stages:" in .gitlab-ci.yml.']),
    `To get the comment, put a project access token (role Reporter, scope api) into the CI/CD variable ${gitlabToken}, ` +
      `for the environment ${gitlabEnvironment}.`,
  ];
}

export const gitlab: CodeHost = { files, advice };
