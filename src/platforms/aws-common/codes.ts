import { catalogue } from '../../diagnostics/catalogue';

/** The manual lists these with the codes of the platform `aws`. */
export const awsCommonCodes = catalogue({
  'ambiguous-region': [
    'warning',
    'The servers are in several regions, and the configuration does not say which one to deploy to.',
  ],
  'wrong-account': [
    'error',
    'A key, function, endpoint or application is in an account or region where it cannot work.',
  ],
  'role-elsewhere': ['warning', "An application's role is in an account where Terraform cannot attach a policy to it."],
  'policy-split': [
    'warning',
    "An application's permissions fill several IAM policies, and it has no `awsRole` to which all of them would be attached.",
  ],
  'invalid-arn': ['fatal', 'An ARN or queue URL is malformed, or belongs to another service.'],
  'invalid-tag': ['error', 'A tag is too long or has the reserved prefix, or there are more than 50.'],
  'unusual-tag': ['warning', 'A tag holds a character that AWS does not document as allowed.'],
  'invalid-policy': ['fatal', 'A policy statement has a principal, action, resource or condition that AWS refuses.'],
  'policy-too-large': ['error', 'A policy exceeds a limit of SNS, SQS or IAM.'],
  'policy-blocks-delivery': [
    'error',
    'An unconditional `Deny` or a redrive allow policy stops the messages that the documents describe.',
  ],
  'aws-managed-key': [
    'error',
    'An AWS service must send to a topic or queue that is encrypted with an AWS-managed key, which no service may use.',
  ],
});
