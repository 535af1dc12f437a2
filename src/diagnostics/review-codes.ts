import { catalogue } from './catalogue';

export const reviewCodes = catalogue({
  'filter-never-matches': [
    'warning',
    'A filter uses a field or a value that the schemas of its messages do not allow.',
  ],
  'unreceived-message': ['note', 'An application sends messages that no application in the documents receives.'],
  'idle-receiver': [
    'note',
    'An application receives on a channel, but none of the messages that the documents send reaches it.',
  ],
  'shared-queue': ['note', 'Several applications read one queue, so each gets only a share of its messages.'],
  'unusable-base': [
    'fatal',
    'The base version for `diff` cannot be found or read, or has errors that would leave a part of it out of the comparison.',
  ],
  'empty-base': ['note', 'The base of `diff` has no documents, or lacks the environment, so everything is new.'],
  'partial-base': ['note', 'The base version for `diff` lacks some files, so a deleted resource could go unnoticed.'],
  'invalid-plan': ['fatal', 'The file given to `review` is not a complete plan from `terraform show -json`.'],
  'unused-waiver': ['warning', 'A `--waive` flag matches none of the changes.'],
  'large-graph': [
    'warning',
    'A diagram is larger than Mermaid draws by default. It is an error if the diagram is too large to lay out.',
  ],
});
