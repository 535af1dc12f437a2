import { setting } from '../../config/settings';
import { codes } from '../../diagnostics/codes';
import { fileFolder } from '../../model/broker-files';
import { described, listOf, mapOf, matching, object, oneOf, placeOf, refined, text, type Shape } from '../../shapes';
import { quote } from '../../support/text';

export const jmsProviders = ['activemq', 'solace', 'sqs'] as const;

/** ActiveMQ splits a list of groups at commas, and takes `*` for everyone. */
const group = matching(/^[\w.~-]{1,100}$/, 'at most 100 letters, digits and _ . ~ -');

const byXmlName: Shape<ReadonlyMap<string, string>> = refined(mapOf(text), (entries, value) => {
  for (const name of [...entries.keys()].filter((key) => !/^(?!xml)[a-z]\w*$/.test(key))) {
    const message = `${quote(name)} is not the name of a setting of <broker>.`;
    value.report(codes['invalid-config'], placeOf(entries, name), message, 'Write the bare name, such as systemUsage.');
  }
  return entries;
});

export const jmsSetting = setting(
  'jms',
  object({
    provider: described(
      "The provider of every JMS channel, whatever the documents' servers say.",
      oneOf(...jmsProviders),
    ),
    amazonMq: described(
      "Writes ActiveMQ's XML as an Amazon MQ configuration. Default: if a server's host is Amazon MQ's and no folder is set.",
      object({
        name: described(
          'The name of the configuration, after namePrefix. Default: asyncapi, or asyncapi-<environment>.',
          matching(/^[\w.~-]{1,150}$/, 'at most 150 letters, digits and _ . ~ -'),
        ),
        engineVersion: described(
          "The broker's version. Default: the Terraform variable amazon_mq_engine_version.",
          matching(/^\d+\.\d+(\.\d+)?$/, 'a version such as 5.18'),
        ),
      }),
    ),
    folder: fileFolder,
    adminGroups: described(
      'ActiveMQ groups that may do everything. Default: activemq-webconsole on Amazon MQ, else none.',
      listOf(group),
    ),
    brokerAttributes: described("Attributes of ActiveMQ's <broker> element.", byXmlName),
    brokerElements: described(
      'The XML inside further children of <broker>, by their name. That of plugins, destinations and destinationPolicy (policyEntry elements) is merged with the generated XML. It appears in the output, so keep secrets out of it.',
      byXmlName,
    ),
  }),
);

export const jmsGroup = setting(
  'jmsGroup',
  described("The ActiveMQ group of the application's user. Default: the application's name.", group),
);
