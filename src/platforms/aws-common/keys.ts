import type { BuildContext } from '../../model/legacy';
import { described, matching, placeOf } from '../../shapes';
import type { Text } from '../../terraform/values';
import { awsCodes } from './codes';
import type { Statement } from './iam/statements';

export const kmsKeyShape = described(
  'The id, ARN or alias of a KMS key to encrypt with.',
  matching(
    /^(arn:aws[a-z-]*:kms:[a-z0-9-]+:\d{12}:(key|alias)\/[\w/-]+|alias\/[\w/-]+|mrk-[0-9a-f]{32}|[0-9a-f-]{36})$/,
    'the id, ARN or alias/NAME of a KMS key',
  ),
);

/** The policy of such a key admits the account's own principals, and can never admit a service. */
export const isAwsManagedKey = (key: string): boolean => /(^|:)alias\/aws\//.test(key);

/** IAM takes a key by its full ARN only. */
export function keyArn(context: BuildContext, key: string): Text {
  return /^arn:.*:key\//.test(key) ? key : context.data('aws_kms_key', [key], { key_id: key }).attribute('arn');
}

/** Reports a policy that admits a service which can never use the key. */
export function checkServiceKey(
  { report }: BuildContext,
  subject: string,
  policy: readonly Statement[],
  key: string | undefined,
): void {
  const byService = policy.find(({ effect, principals }) => effect === 'Allow' && principals.has('Service'));
  if (!byService || key === undefined || !isAwsManagedKey(key)) return;
  const message = `An AWS service may send to ${subject}, but cannot use its AWS-managed key.`;
  report(awsCodes['aws-managed-key'], placeOf(byService, 'principal'), message, 'Use a customer key, or none.');
}
