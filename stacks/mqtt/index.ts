import { awsClasses } from '../aws/classes';
import { localMakers } from '../local';
import type { Makers } from '../makers';

export const makers: Makers = {
  ...awsClasses('aws_iot_policy', 'aws_iot_policy_attachment', 'data.aws_iot_endpoint'),
  ...localMakers,
};
