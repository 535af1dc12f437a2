export * from '../resources/queues';
