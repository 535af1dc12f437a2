import { awsClasses } from '../aws/classes';
import { localMakers } from '../local';
import type { Makers } from '../makers';
import { PlainResource, plainResources } from '../plain';

export interface SolaceJndiQueueConfig {
  msg_vpn_name: string;
  /** The name that clients look up. */
  queue_name: string;
  /** The queue that they get. */
  physical_name: string;
}

export class SolaceJndiQueue extends PlainResource<SolaceJndiQueueConfig> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_jndi_queue';
}

export const makers: Makers = {
  ...awsClasses('aws_mq_configuration'),
  ...localMakers,
  ...plainResources(SolaceJndiQueue),
};
