import { catalogue } from './catalogue';

export const reviewCodes = catalogue({
  'filter-never-matches': [
    'warning',
    'A filter names a field or a value that the schemas of the messages sent to it do not allow.',
  ],
  'unusable-base': ['fatal', 'The base of `diff` cannot be found or read, or has errors that leave a part of it out.'],
  'empty-base': ['note', 'The base of `diff` has no documents, or lacks the environment, so everything is new.'],
  'invalid-plan': ['fatal', 'The file given to `review` is not a whole plan as `terraform show -json` prints it.'],
  'unused-waiver': ['warning', '`--waive` names nothing that changes.'],
  'large-graph': [
    'warning',
    'A picture has more than Mermaid draws by default. An error if it is too large to lay out.',
  ],
});
