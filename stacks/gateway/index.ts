import { awsClasses } from '../aws/classes';

export const makers = awsClasses(
  'aws_apigatewayv2_api',
  'aws_apigatewayv2_authorizer',
  'aws_apigatewayv2_integration',
  'aws_apigatewayv2_integration_response',
  'aws_apigatewayv2_route',
  'aws_apigatewayv2_route_response',
  'aws_apigatewayv2_stage',
  'aws_cloudwatch_event_api_destination',
  'aws_cloudwatch_event_bus',
  'aws_cloudwatch_event_connection',
  'aws_cloudwatch_event_rule',
  'aws_cloudwatch_event_target',
  'data.aws_apigatewayv2_api',
  'data.aws_apigatewayv2_apis',
);
