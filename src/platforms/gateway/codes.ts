import { catalogue } from '../../diagnostics/catalogue';

export const gatewayCodes = catalogue({
  'gateway-unsupported': [
    'fatal',
    'API Gateway or EventBridge cannot do what a document describes, such as a WebSocket that opens with `POST`. It is only a warning if messages are still delivered.',
  ],
  'gateway-backend': [
    'fatal',
    'A route has no backend to deliver to, or it has a reply and its backend is a queue, which cannot reply.',
  ],
  'gateway-authorizer': [
    'fatal',
    'A route has a security scheme for which no authorizer is configured, or would need more than one.',
  ],
  'gateway-scopes': [
    'warning',
    'A route needs several scopes, and a JWT authorizer admits a token with any one of them.',
  ],
  'gateway-credentials': [
    'fatal',
    "EventBridge supports none of the security schemes that are documented for a webhook's receiver.",
  ],
  'gateway-logging-role': [
    'note',
    'The access log of a WebSocket API needs a role that is set once for an account and region.',
  ],
  'gateway-limit': [
    'error',
    'An API or a webhook exceeds a limit of AWS. It is only a warning if AWS raises that limit on request.',
  ],
});
