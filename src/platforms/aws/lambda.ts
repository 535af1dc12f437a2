import { setting } from '../../config/settings';
import { byKind, described, flag, integer, matching, object, refined, type Read } from '../../shapes';

const functionName = matching(
  /^(arn:aws[a-z-]*:lambda:[a-z0-9-]+:\d{12}:function:)?[\w-]{1,64}(:[\w-]{1,128})?$/,
  'the name or ARN of a function, with any alias or version',
);

const functionShape = object(
  {
    name: functionName,
    timeout: described(
      "The function's own, in seconds. Each queue's visibility timeout is checked against it.",
      integer({ min: 1, max: 900, unit: 'seconds' }),
    ),
    batchSize: described('Default: 10, which is also the most for a FIFO queue.', integer({ min: 1, max: 10_000 })),
    batchingWindow: described(
      'Seconds for which Lambda gathers a batch from a standard queue. Default: 0, or 1 for batches over 10.',
      integer({ min: 0, max: 300, unit: 'seconds' }),
    ),
    maxConcurrency: described('The most invocations at once for each queue.', integer({ min: 2, max: 1000 })),
    reportBatchItemFailures: described(
      'Whether the messages that it returns as batchItemFailures stay in the queue. Default: true.',
      flag,
    ),
  },
  { required: ['name'] },
);

export type FunctionSettings = Read<typeof functionShape>;

export const awsFunction = setting(
  'awsFunction',
  described(
    'The existing Lambda function that the application is. Each SQS queue that it receives from triggers it.',
    byKind<FunctionSettings, never, FunctionSettings>({
      map: functionShape,
      scalar: refined(functionName, (name, value) => functionShape.read(value.implying({ name }))),
    }),
  ),
);
