import { codes } from '../diagnostics/codes';
import { described, flag, matching, object, refined, text, type Read } from '../shapes';
import type { JsonObject } from '../support/json';
import { listed, withoutLogins } from '../support/text';

const keyPrefix = described('A prefix for the state key of each stack. Default: asyncapi-tf/.', text);
const url = described(
  "The URL, with {stack} in place of the stack's name. Credentials come from TF_HTTP_USERNAME and TF_HTTP_PASSWORD.",
  refined(matching(/^https?:\/\/.*\{stack\}/, 'a URL with {stack} in it'), withoutLogins),
);

// No key takes a secret: each backend reads its credentials from its own environment variables.
const backends = object({
  local: object({
    folder: described(
      'The folder for the state files, relative to the parent of the output folder. Default: that parent.',
      text,
    ),
  }),
  s3: object(
    {
      bucket: text,
      region: text,
      keyPrefix,
      useLockfile: described(
        'Lock in the bucket itself. Needs Terraform 1.10. Default: true without dynamodbTable.',
        flag,
      ),
      dynamodbTable: text,
      kmsKeyId: text,
      profile: text,
      assumeRole: described('The ARN of a role.', text),
    },
    { required: ['bucket'] },
  ),
  gcs: object({ bucket: text, keyPrefix, impersonateServiceAccount: text }, { required: ['bucket'] }),
  azurerm: object(
    {
      storageAccountName: text,
      containerName: text,
      resourceGroupName: text,
      subscriptionId: text,
      keyPrefix,
      useAzureadAuth: flag,
      useOidc: flag,
    },
    { required: ['storageAccountName', 'containerName'] },
  ),
  http: object(
    { address: url, lockAddress: url, unlockAddress: url, lockMethod: text, unlockMethod: text },
    { required: ['address'] },
  ),
  cloud: described(
    'HCP Terraform or Terraform Enterprise, with one workspace for each stack.',
    object(
      { organization: text, hostname: text, project: text, workspacePrefix: text },
      { required: ['organization'] },
    ),
  ),
});

export const backendShape = described(
  'Where Terraform keeps state, under a separate key for each stack. Default: local files.',
  refined(backends, (read, value) => {
    const kinds = Object.keys(read);
    if (kinds.length < 2) return read;
    value.report(
      codes['invalid-config'],
      value.at,
      `State cannot be in both ${listed(kinds, 'and')}.`,
      'Keep one backend.',
    );
    return undefined;
  }),
);

export interface Backend {
  readonly type: string;
  readonly settings: JsonObject;
}

/** Terraform's own settings for one stack. State keys are users' data: never change how they are made. */
export function backendFor(stack: string, config: Partial<Read<typeof backends>> = {}): Backend {
  const { s3, gcs, azurerm, http, cloud, local } = config;
  const key = `${(s3 ?? gcs ?? azurerm)?.keyPrefix ?? 'asyncapi-tf/'}${stack}`;
  if (s3) {
    const settings = {
      bucket: s3.bucket,
      key: `${key}.tfstate`,
      region: s3.region,
      encrypt: true,
      use_lockfile: (s3.useLockfile ?? !s3.dynamodbTable) || undefined,
      dynamodb_table: s3.dynamodbTable,
      kms_key_id: s3.kmsKeyId,
      profile: s3.profile,
      assume_role: s3.assumeRole === undefined ? undefined : { role_arn: s3.assumeRole },
    };
    return { type: 's3', settings };
  }
  if (gcs)
    return {
      type: 'gcs',
      settings: { bucket: gcs.bucket, prefix: key, impersonate_service_account: gcs.impersonateServiceAccount },
    };
  if (azurerm) {
    const settings = {
      storage_account_name: azurerm.storageAccountName,
      container_name: azurerm.containerName,
      key: `${key}.tfstate`,
      resource_group_name: azurerm.resourceGroupName,
      subscription_id: azurerm.subscriptionId,
      use_azuread_auth: azurerm.useAzureadAuth,
      use_oidc: azurerm.useOidc,
    };
    return { type: 'azurerm', settings };
  }
  if (http) {
    const settings = {
      address: http.address?.replaceAll('{stack}', stack),
      lock_address: http.lockAddress?.replaceAll('{stack}', stack),
      unlock_address: http.unlockAddress?.replaceAll('{stack}', stack),
      lock_method: http.lockMethod,
      unlock_method: http.unlockMethod,
    };
    return { type: 'http', settings };
  }
  if (cloud) {
    const workspaces = { name: `${cloud.workspacePrefix ?? ''}${stack}`, project: cloud.project };
    return { type: 'cloud', settings: { organization: cloud.organization, hostname: cloud.hostname, workspaces } };
  }
  // Terraform runs in <output>/stacks/<stack>. State stays outside the output, which anyone may delete.
  const folder = local?.folder?.replace(/\/*$/, '/') ?? '';
  return {
    type: 'local',
    settings: { path: `${folder.startsWith('/') ? '' : '../../../'}${folder}terraform.${stack}.tfstate` },
  };
}
