import { catalogue } from '../../diagnostics/catalogue';

export const jmsCodes = catalogue({
  'jms-no-provider': [
    'warning',
    'Neither the documents nor `jms.provider` say which JMS provider a channel is on, so nothing is created for it.',
  ],
  'jms-unsupported-provider': [
    'warning',
    'A connection factory belongs to a provider other than ActiveMQ Classic, SQS or Solace.',
  ],
  'jms-destination-differs': [
    'warning',
    "A JMS destination and the channel's SQS queue have different names, and JMS clients must use the SQS name.",
  ],
  'jms-console-locked': [
    'warning',
    "`jms.adminGroups` lacks the group of Amazon MQ's web console. A note if the list is empty.",
  ],
  'jms-reply-unsupported': [
    'warning',
    "A reply goes to an address known only at run time, and Amazon's library has no temporary queues.",
  ],
});
