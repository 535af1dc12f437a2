import { catalogue } from '../../diagnostics/catalogue';

export const kafkaCodes = catalogue({
  'kafka-ambiguous-server': [
    'warning',
    'The selected Kafka servers disagree, and an environment provisions one cluster and one registry.',
  ],
  'kafka-unsupported-security': [
    'warning',
    "The Kafka provider can use none of a server's security schemes, or would log in to Amazon MSK without TLS.",
  ],
  'kafka-unknown-setting': [
    'warning',
    "A topic setting is not one of Apache Kafka's. It is passed on, and a broker that lacks it refuses the topic.",
  ],
  'kafka-unusable-topic': [
    'error',
    'The settings of a topic contradict one another, so Kafka would refuse the topic or its messages.',
  ],
  'kafka-confluent-setting': ['error', 'Confluent Cloud does not let a topic have a setting, or this value.'],
  'kafka-read-only-setting': [
    'warning',
    '`x-configs` lists settings that are read-only on Confluent Cloud. They are left out.',
  ],
  'kafka-default-replicas': ['note', 'Topics get three replicas, which a cluster with fewer brokers refuses.'],
  'kafka-invented-topic': [
    'note',
    'No document names a retry or dead-letter topic, so it was given a name, which its consumer must use.',
  ],
  'kafka-no-dead-letters': ['note', 'The production profile cannot give a consumer a dead-letter topic.'],
  'kafka-keyless-message': [
    'warning',
    'A compacted topic refuses messages without a key, and a message declares none.',
  ],
  'kafka-no-principal': [
    'note',
    "Nothing says as whom an operation connects, so it gets no ACL. It is a warning if the application's other operations have a principal.",
  ],
  'kafka-unknown-principal': ['warning', 'A principal is not of a form that Confluent Cloud knows.'],
  'kafka-iam-access': [
    'warning',
    'Amazon MSK authorizes IAM identities by policies and not by ACLs, and the configuration does not say which to write.',
  ],
  'kafka-subject-access': [
    'note',
    "An application needs a role on subjects in Confluent Cloud's registry, and gets none.",
  ],
  'kafka-no-group': ['warning', 'A consumer gets permissions but names no consumer group, so it may join none.'],
  'kafka-run-time-reply': [
    'warning',
    'A reply goes to a topic that is known only at run time, so no permission covers it.',
  ],
  'kafka-shared-group': [
    'warning',
    'Two applications read one topic in one consumer group, so each gets only a part of the messages.',
  ],
  'kafka-unsupported-schema': [
    'error',
    'A schema cannot be registered: the provider does not take its format, or its subject cannot be named.',
  ],
  'kafka-combined-schema': [
    'note',
    'Several message types share a subject, which holds their union. Serializers must use its latest version.',
  ],
  'kafka-schema-differs': ['warning', "A sender's schema differs from the one that another application registers."],
});
