import type { ResourceContext } from '../../../model/resource-context';
import type { Resource } from '../../../terraform/resource';
import { block } from '../../../terraform/values';
import { locationFor } from '../../aws-common/accounts';
import { homeOf, providerFor } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import type { Trigger } from '../model/triggers';
import type { BuiltQueue } from './queues';

const plainBatch = 10;

/** `grants` let the function's role read the queue, which Lambda checks when the mapping is made. */
export function buildTrigger(
  context: ResourceContext,
  { application, queue, settings, at }: Trigger,
  { arn }: BuiltQueue,
  grants: readonly Resource[],
): Resource {
  const {
    name = '',
    batchSize = plainBatch,
    batchingWindow = 0,
    maxConcurrency,
    reportBatchItemFailures = true,
  } = settings;
  // The settings are for all the function's queues. A FIFO queue takes no window, and a larger batch needs one.
  const size = queue.isFifo ? Math.min(batchSize, plainBatch) : batchSize;
  const window = queue.isFifo ? 0 : Math.max(batchingWindow, size > plainBatch ? 1 : 0);
  return context.resource({
    type: 'aws_lambda_event_source_mapping',
    key: [application, queue.id],
    at,
    owner: application,
    isWiring: true,
    provider: providerFor(context, locationFor(context, homeOf(context), application)),
    args: {
      event_source_arn: arn,
      function_name: name,
      batch_size: size,
      maximum_batching_window_in_seconds: window || undefined,
      function_response_types: reportBatchItemFailures ? ['ReportBatchItemFailures'] : undefined,
      scaling_config: maxConcurrency === undefined ? undefined : block({ maximum_concurrency: maxConcurrency }),
      tags: tagsFor(context),
    },
    dependsOn: grants,
  });
}
