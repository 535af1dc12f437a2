const inRegion = (...names: string[]) => [...names, 'region'];
const namedInRegion = (...names: string[]) => inRegion('name', 'name_prefix', ...names);
const googleMember = (target: string) => [target, 'project', 'role', 'member', 'condition'];

/**
 * The arguments that name a resource, or whose change makes its provider replace it. A type that is not listed has all
 * its arguments pinned. This does not use the product's own lists, or an edit of those would loosen the pin.
 */
export const pinnedArguments: Record<string, string[]> = {
  aws_apigatewayv2_api: inRegion('name', 'protocol_type', 'credentials_arn', 'route_key', 'target'),
  aws_apigatewayv2_authorizer: inRegion('api_id', 'name'),
  aws_apigatewayv2_integration: inRegion('api_id', 'integration_type', 'integration_subtype'),
  aws_apigatewayv2_integration_response: inRegion('api_id', 'integration_id', 'integration_response_key'),
  aws_apigatewayv2_route: inRegion('api_id', 'route_key'),
  aws_apigatewayv2_route_response: inRegion('api_id', 'route_id', 'route_response_key'),
  aws_apigatewayv2_stage: inRegion('api_id', 'name'),
  aws_cloudwatch_event_api_destination: inRegion('name'),
  aws_cloudwatch_event_bus: inRegion('name', 'event_source_name'),
  aws_cloudwatch_event_connection: inRegion('name'),
  aws_cloudwatch_event_rule: namedInRegion('event_bus_name', 'event_pattern'),
  aws_cloudwatch_event_target: inRegion('rule', 'target_id', 'event_bus_name'),
  aws_iam_policy: ['name', 'name_prefix', 'path', 'description'],
  aws_iam_role: ['name', 'name_prefix', 'path'],
  aws_iam_role_policy: ['name', 'name_prefix', 'role'],
  aws_iot_policy: inRegion('name'),
  aws_mq_configuration: inRegion('name', 'engine_type', 'engine_version', 'authentication_strategy'),
  aws_sns_topic: namedInRegion('fifo_topic'),
  aws_sns_topic_policy: inRegion('arn'),
  aws_sns_topic_subscription: inRegion('topic_arn', 'protocol', 'endpoint'),
  aws_sqs_queue: namedInRegion('fifo_queue'),
  aws_sqs_queue_policy: inRegion('queue_url'),
  aws_sqs_queue_redrive_allow_policy: inRegion('queue_url'),
  aws_sqs_queue_redrive_policy: inRegion('queue_url'),
  confluent_kafka_topic: ['topic_name', 'partitions_count', 'kafka_cluster', 'rest_endpoint'],
  confluent_schema: ['subject_name', 'format', 'schema_registry_cluster', 'rest_endpoint', 'recreate_on_update'],
  confluent_subject_config: ['subject_name', 'schema_registry_cluster', 'rest_endpoint'],
  google_bigquery_table_iam_member: ['dataset_id', ...googleMember('table_id')],
  google_cloud_run_v2_service_iam_member: ['location', ...googleMember('name')],
  google_monitoring_alert_policy: ['project'],
  google_pubsub_schema: ['name', 'project'],
  google_pubsub_subscription: ['name', 'project', 'topic', 'filter', 'enable_message_ordering', 'tags'],
  google_pubsub_subscription_iam_member: googleMember('subscription'),
  google_pubsub_topic: ['name', 'project', 'tags'],
  google_pubsub_topic_iam_member: googleMember('topic'),
  google_service_account_iam_member: googleMember('service_account_id'),
  google_storage_bucket_iam_member: googleMember('bucket'),
  helm_release: ['name', 'namespace'],
  kafka_topic: ['name', 'partitions', 'replication_factor'],
  // New content replaces the file too, but to the broker that is an update of the same file.
  local_file: ['filename', 'file_permission', 'directory_permission'],
  rabbitmq_permissions: ['user', 'vhost'],
  rabbitmq_policy: ['name', 'vhost'],
  rabbitmq_topic_permissions: ['user', 'vhost'],
  schemaregistry_schema: ['subject', 'schema_type'],
  solacebroker_msg_vpn_acl_profile: ['msg_vpn_name', 'acl_profile_name'],
  solacebroker_msg_vpn_client_username: ['msg_vpn_name', 'client_username'],
  solacebroker_msg_vpn_jndi_queue: ['msg_vpn_name', 'queue_name', 'physical_name'],
  solacebroker_msg_vpn_queue: ['msg_vpn_name', 'queue_name'],
};
