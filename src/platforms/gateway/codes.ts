import { catalogue } from '../../diagnostics/catalogue';

export const gatewayCodes = catalogue({
  'gateway-unsupported': [
    'fatal',
    'API Gateway or EventBridge cannot do what a document describes, such as a WebSocket that opens with `POST`. A warning where messages flow all the same.',
  ],
  'gateway-backend': ['fatal', 'A route has nothing to deliver to, or has a reply that a queue cannot give.'],
  'gateway-authorizer': [
    'fatal',
    'A route has a security scheme for which no authorizer is configured, or would need more than one.',
  ],
  'gateway-scopes': [
    'warning',
    'A route needs several scopes, and a JWT authorizer admits a token with any one of them.',
  ],
  'gateway-credentials': ['fatal', 'EventBridge cannot log in to the receiver of a webhook in any documented way.'],
  'gateway-logging-role': [
    'note',
    'The access log of a WebSocket API needs a role that is set once for an account and region.',
  ],
  'gateway-limit': ['error', 'An API or a webhook is past a limit of AWS. A warning where AWS raises it on request.'],
});
