import type { Makers } from '../makers';
import { plainProvider, plainResources } from '../plain';
import * as resources from './resources';

export const makers: Makers = { rabbitmq: plainProvider('rabbitmq'), ...plainResources(...Object.values(resources)) };
