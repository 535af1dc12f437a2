import { diff } from '../review/support';
import { check, synthesize } from '../support';
import { only, queueWith } from './support';

const aws = { accountId: '111111111111', region: 'eu-west-1' };
const asFunction = (awsFunction: unknown, rest: object = { awsRole: 'worker' }) => ({
  aws,
  applications: { worker: { awsFunction, ...rest } },
});
const mappingOf = (queue: object, awsFunction: unknown) =>
  only(synthesize(queueWith(queue), { settings: asFunction(awsFunction) }).resource.aws_lambda_event_source_mapping);

test('a queue triggers the function that reads it, once its role may', () => {
  expect(mappingOf({}, 'work:live')).toEqual({
    event_source_arn: '${aws_sqs_queue.jobs.arn}',
    function_name: 'work:live',
    batch_size: 10,
    function_response_types: ['ReportBatchItemFailures'],
    depends_on: ['aws_iam_policy.worker__messaging', 'aws_iam_role_policy_attachment.worker__messaging'],
  });
});

test.each([
  ['jobs', [100, 1]],
  ['jobs.fifo', [10, undefined]],
])('a large batch is fitted to %s', (name, expected) => {
  const mapping = mappingOf({ name }, { name: 'work', batchSize: 100, maxConcurrency: 5 });
  expect([mapping.batch_size, mapping.maximum_batching_window_in_seconds]).toEqual(expected);
  expect(mapping.scaling_config).toEqual({ maximum_concurrency: 5 });
});

test.each([
  ['error out-of-range', queueWith({}), asFunction({ name: 'work', timeout: 60 })],
  ['error wrong-account', queueWith({}), asFunction('arn:aws:lambda:eu-west-1:222222222222:function:work')],
  ['note trigger-needs-role', queueWith({}), asFunction('work', {})],
  ['warning ignored-setting', queueWith({}, {}, { send: true }), asFunction('work')],
])('%s', (code, input, settings) => {
  expect(check(input, { settings }).codes).toEqual([code]);
});

test.each([
  [undefined, 'delivery delete'],
  [{ name: 'work', reportBatchItemFailures: false }, 'data-loss update'],
  ['other', 'delivery update'],
])('a change of the function to %j is a %s', (awsFunction, verdict) => {
  const { risky } = diff(queueWith({}), queueWith({}), {
    settings: asFunction('work'),
    newSettings: asFunction(awsFunction),
  });
  expect(risky).toEqual([expect.stringContaining(`${verdict} Lambda trigger`)]);
});
