import { catalogue } from './catalogue';

export const reviewCodes = catalogue({
  'filter-never-matches': [
    'warning',
    'A filter names a field or a value that the schemas of the messages sent to it do not allow.',
  ],
  'unreceived-message': ['note', 'An application sends messages that no application in the documents gets.'],
  'idle-receiver': ['note', 'An application receives on a channel, and nothing that the documents send gets to it.'],
  'shared-queue': ['note', 'Several applications read one queue, so each gets only a share of its messages.'],
  'unusable-base': ['fatal', 'The base of `diff` cannot be found or read, or has errors that leave a part of it out.'],
  'empty-base': ['note', 'The base of `diff` has no documents, or lacks the environment, so everything is new.'],
  'partial-base': ['note', 'The base of `diff` lacks the older version of some files, so a deletion could go unseen.'],
  'invalid-plan': ['fatal', 'The file given to `review` is not a whole plan as `terraform show -json` prints it.'],
  'unused-waiver': ['warning', '`--waive` names nothing that changes.'],
  'large-graph': [
    'warning',
    'A picture has more than Mermaid draws by default. An error if it is too large to lay out.',
  ],
});
