export * from '../checks/queues';
