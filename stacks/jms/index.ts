import type { SolaceJndiQueueConfig } from '../../src/terraform/providers/solace';
import { awsClasses } from '../aws/classes';
import { localMakers } from '../local';
import type { Makers } from '../makers';
import { PlainResource, plainResources } from '../plain';

export class SolaceJndiQueue extends PlainResource<SolaceJndiQueueConfig> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_jndi_queue';
}

export const makers: Makers = {
  ...awsClasses('aws_mq_configuration'),
  ...localMakers,
  ...plainResources(SolaceJndiQueue),
};
