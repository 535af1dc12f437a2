import { join } from 'node:path';
import type { StarterFile } from './starter';
import { commentScript, yamlBlock, type CodeHost, type CommentApi, type Steps } from './steps';

const api: CommentApi = {
  setUp: `const report = Buffer.from(env.REPORT, 'base64').toString();
const headers = { authorization: \`Bearer \${env.TOKEN}\` };
const issues = \`\${env.GITHUB_API_URL}/repos/\${env.GITHUB_REPOSITORY}/issues\`;
const comments = \`\${issues}/\${env.PULL_REQUEST}/comments\`;`,
  self: "'github-actions[bot]'",
  author: 'comment.user?.login',
  update: "'PATCH', `${issues}/comments/${own.id}`",
};

function files(root: string, { name, install, check, diff }: Steps): StarterFile[] {
  const path = `.github/workflows/${name}.yml`;
  const content = `# Checks the AsyncAPI documents, and tells in one comment what a pull request does to messages.
name: ${name}

on: pull_request

permissions: {}

concurrency:
  group: ${name}-\${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  # This job reads the pull request's files, so it can write nothing.
  review:
    name: ${name} review
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: read
    outputs:
      report: \${{ steps.report.outputs.report }}
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
          persist-credentials: false
      - name: Install
        id: install
        run: ${yamlBlock(`WORK="$RUNNER_TEMP/asyncapi-tf"\necho "WORK=$WORK" >> "$GITHUB_ENV"\n${install}`, 10)}
      - name: Check
        run: ${yamlBlock(check('github'), 10)}
      - name: Compare with the merge base
        if: \${{ !cancelled() && steps.install.outcome == 'success' }}
        run: ${yamlBlock(diff('$(git merge-base "origin/$GITHUB_BASE_REF" HEAD)', path), 10)}
      - name: Report
        id: report
        if: \${{ !cancelled() }}
        run: |
          if [ -f "$WORK/comment.md" ]; then
            cat "$WORK/comment.md" >> "$GITHUB_STEP_SUMMARY"
            echo "report=$(base64 < "$WORK/comment.md" | tr -d '\\n')" >> "$GITHUB_OUTPUT"
          fi

  # This job can write, so it checks nothing out. The token of a fork's pull request cannot comment.
  # There the gate works all the same, and the report is in the summary of the run.
  comment:
    name: ${name} comment
    needs: review
    if: \${{ !cancelled() && github.event.pull_request.head.repo.full_name == github.repository }}
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      pull-requests: write # To add and update the comment.
    steps:
      - name: Add or update the comment
        env:
          TOKEN: \${{ github.token }}
          PULL_REQUEST: \${{ github.event.pull_request.number }}
          REPORT: \${{ needs.review.outputs.report }}
        run: ${yamlBlock(commentScript(name, api), 10)}
`;
  return [{ path: join(root, path), content }];
}

export const github: CodeHost = { files };
