// The whole public API. Each export is a promise to users, so add one only with its entry in docs/library.md.
export { AsyncApiError, AsyncApiMessaging, type AsyncApiMessagingProps, type ResourceOrigin } from './messaging';
export type { DiagnosticJson as Diagnostic } from '../src/diagnostics/print';
export { ConfluentKafkaTopic, KafkaTopic } from './kafka/classes';
export { RabbitmqExchange, RabbitmqQueue } from './rabbitmq/resources';
export { SolaceQueue } from './solace/classes';
