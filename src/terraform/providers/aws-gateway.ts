import type { Apigatewayv2Api, Apigatewayv2ApiConfig } from '@cdktf/provider-aws/lib/apigatewayv2-api';
import type {
  Apigatewayv2Authorizer,
  Apigatewayv2AuthorizerConfig,
} from '@cdktf/provider-aws/lib/apigatewayv2-authorizer';
import type {
  Apigatewayv2Integration,
  Apigatewayv2IntegrationConfig,
} from '@cdktf/provider-aws/lib/apigatewayv2-integration';
import type {
  Apigatewayv2IntegrationResponse,
  Apigatewayv2IntegrationResponseConfig,
} from '@cdktf/provider-aws/lib/apigatewayv2-integration-response';
import type { Apigatewayv2Route, Apigatewayv2RouteConfig } from '@cdktf/provider-aws/lib/apigatewayv2-route';
import type {
  Apigatewayv2RouteResponse,
  Apigatewayv2RouteResponseConfig,
} from '@cdktf/provider-aws/lib/apigatewayv2-route-response';
import type { Apigatewayv2Stage, Apigatewayv2StageConfig } from '@cdktf/provider-aws/lib/apigatewayv2-stage';
import type {
  CloudwatchEventApiDestination,
  CloudwatchEventApiDestinationConfig,
} from '@cdktf/provider-aws/lib/cloudwatch-event-api-destination';
import type { CloudwatchEventBus, CloudwatchEventBusConfig } from '@cdktf/provider-aws/lib/cloudwatch-event-bus';
import type {
  CloudwatchEventConnection,
  CloudwatchEventConnectionConfig,
} from '@cdktf/provider-aws/lib/cloudwatch-event-connection';
import type { CloudwatchEventRule, CloudwatchEventRuleConfig } from '@cdktf/provider-aws/lib/cloudwatch-event-rule';
import type {
  CloudwatchEventTarget,
  CloudwatchEventTargetConfig,
} from '@cdktf/provider-aws/lib/cloudwatch-event-target';
import type {
  DataAwsApigatewayv2Api,
  DataAwsApigatewayv2ApiConfig,
} from '@cdktf/provider-aws/lib/data-aws-apigatewayv2-api';
import type {
  DataAwsApigatewayv2Apis,
  DataAwsApigatewayv2ApisConfig,
} from '@cdktf/provider-aws/lib/data-aws-apigatewayv2-apis';
import type { Prebuilt } from './schema';

export interface AwsGatewayTypes {
  aws_apigatewayv2_api: Prebuilt<Apigatewayv2ApiConfig, Apigatewayv2Api>;
  aws_apigatewayv2_authorizer: Prebuilt<Apigatewayv2AuthorizerConfig, Apigatewayv2Authorizer>;
  aws_apigatewayv2_integration: Prebuilt<Apigatewayv2IntegrationConfig, Apigatewayv2Integration>;
  aws_apigatewayv2_integration_response: Prebuilt<
    Apigatewayv2IntegrationResponseConfig,
    Apigatewayv2IntegrationResponse
  >;
  aws_apigatewayv2_route: Prebuilt<Apigatewayv2RouteConfig, Apigatewayv2Route>;
  aws_apigatewayv2_route_response: Prebuilt<Apigatewayv2RouteResponseConfig, Apigatewayv2RouteResponse>;
  aws_apigatewayv2_stage: Prebuilt<Apigatewayv2StageConfig, Apigatewayv2Stage>;
  aws_cloudwatch_event_api_destination: Prebuilt<CloudwatchEventApiDestinationConfig, CloudwatchEventApiDestination>;
  aws_cloudwatch_event_bus: Prebuilt<CloudwatchEventBusConfig, CloudwatchEventBus>;
  aws_cloudwatch_event_connection: Prebuilt<CloudwatchEventConnectionConfig, CloudwatchEventConnection>;
  aws_cloudwatch_event_rule: Prebuilt<CloudwatchEventRuleConfig, CloudwatchEventRule>;
  aws_cloudwatch_event_target: Prebuilt<CloudwatchEventTargetConfig, CloudwatchEventTarget>;
  'data.aws_apigatewayv2_api': Prebuilt<DataAwsApigatewayv2ApiConfig, DataAwsApigatewayv2Api>;
  'data.aws_apigatewayv2_apis': Prebuilt<DataAwsApigatewayv2ApisConfig, DataAwsApigatewayv2Apis>;
}
