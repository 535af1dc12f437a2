import type { Makers } from '../makers';
import { plainProvider, plainResources } from '../plain';
import * as classes from './classes';

export const makers: Makers = {
  solacebroker: plainProvider('solacebroker'),
  ...plainResources(...Object.values(classes)),
};
