import { testProperties } from '../support/properties';
import { systems } from './systems';

// A user has one set of permissions, which must serve every application that the configuration gives it to.
testProperties(systems(false), {
  teams: systems(true),
  wiredByOthers: ['rabbitmq_permissions', 'rabbitmq_topic_permissions'],
});
