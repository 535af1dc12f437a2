import { makers as aws } from './aws';
import { makers as gateway } from './gateway';
import { makers as google } from './google';
import { makers as jms } from './jms';
import { makers as kafka } from './kafka';
import type { Maker } from './makers';
import { makers as mercure } from './mercure';
import { makers as mqtt } from './mqtt';
import { makers as rabbitmq } from './rabbitmq';
import { makers as solace } from './solace';

const makers = { ...aws, ...google, ...rabbitmq, ...kafka, ...solace, ...mqtt, ...jms, ...gateway, ...mercure };

export function makerOf(type: string): Maker {
  const maker = makers[type];
  if (!maker) throw new Error(`No class is registered for ${type}.`);
  return maker;
}
