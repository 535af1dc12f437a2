import { testProperties } from '../support/properties';
import { systems } from './systems';

// ActiveMQ has one XML, which holds the queues and grants of all applications. An IAM policy follows a queue
// that a reference takes over.
testProperties(systems(false), { teams: systems(true), wiredByOthers: ['local_file', 'aws_iam_policy'] });
