import type { Action } from '../../documents/model';
import type { ModelContext } from '../../model/context';
import type { ResourceContext } from '../../model/resource-context';
import { described, matching, placeOf } from '../../shapes';
import type { Text } from '../../terraform/values';
import type { AwsLocation } from './accounts';
import { awsCommonCodes } from './codes';
import type { Permission } from './iam/identities';
import type { Statement } from './iam/statements';
import { providerFor } from './provider';

export const kmsKeyShape = described(
  'The id, ARN or alias of a KMS key to encrypt with.',
  matching(
    /^(arn:aws[a-z-]*:kms:[a-z0-9-]+:\d{12}:(key|alias)\/[\w/-]+|alias\/[\w/-]+|mrk-[0-9a-f]{32}|[0-9a-f-]{36})$/,
    'the id, ARN or alias/NAME of a KMS key',
  ),
);

/** The policy of such a key admits the account's own principals, and can never admit a service. */
export const isAwsManagedKey = (key: string): boolean => /(^|:)alias\/aws\//.test(key);

/** Reports a policy that admits a service which can never use the key. */
export function checkServiceKey(
  { report }: ModelContext,
  subject: string,
  { policy, kmsKey }: { readonly policy?: readonly Statement[]; readonly kmsKey?: string },
): void {
  const byService = policy?.find(({ effect, principals }) => effect === 'Allow' && principals.has('Service'));
  if (!byService || kmsKey === undefined || !isAwsManagedKey(kmsKey)) return;
  const message = `An AWS service may send to ${subject}, but cannot use its AWS-managed key.`;
  report(
    awsCommonCodes['aws-managed-key'],
    placeOf(byService, 'principal'),
    message,
    'Set kmsKey to a customer-managed key, or remove it.',
  );
}

export const isKeyArn = (key: string): boolean => /^arn:.*:key\//.test(key);

/** IAM takes a key by its full ARN only. */
function keyArn(context: ResourceContext, key: string, location: AwsLocation): Text {
  if (isKeyArn(key)) return key;
  const names = location.application === undefined ? [key] : [key, location.application];
  return context.data('aws_kms_key', names, { key_id: key }, providerFor(context, location)).attribute('arn');
}

export const keyActions: Record<Action, string[]> = {
  send: ['kms:Decrypt', 'kms:GenerateDataKey'],
  receive: ['kms:Decrypt'],
};

/** What a sender or receiver needs for those of the keys that are customer keys. */
export function keyPermissions(
  context: ResourceContext,
  action: Action,
  keys: readonly (string | undefined)[],
  location: AwsLocation = {},
): Permission[] {
  return keys.flatMap((key) =>
    key === undefined || isAwsManagedKey(key)
      ? []
      : [{ actions: keyActions[action], resource: keyArn(context, key, location) }],
  );
}
