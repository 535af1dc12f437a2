import { testProperties } from '../support/properties';
import { systems } from './systems';
import { types } from './support';

// Of several applications that ask for a subscription, one creates it.
testProperties(systems(false), { teams: systems(true), wiredByOthers: [types.subscription] });
