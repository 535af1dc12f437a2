import { makers as aws } from './aws';
import { makers as gateway } from './gateway';
import { makers as google } from './google';
import { makers as jms } from './jms';
import { makers as kafka } from './kafka';
import type { Maker } from './makers';
import { makers as mercure } from './mercure';
import { makers as mqtt } from './mqtt';
import { untyped } from './plain';
import { makers as rabbitmq } from './rabbitmq';
import { makers as solace } from './solace';

const makers = { ...aws, ...google, ...rabbitmq, ...kafka, ...solace, ...mqtt, ...jms, ...gateway, ...mercure };

function isInstalled(name: string): boolean {
  try {
    return Boolean(require.resolve(name));
  } catch {
    return false;
  }
}

/** CDKTF's prebuilt packages come with this one. CDK Terrain's are the user's to install. */
const missingPackages = new Map(
  ['aws', 'google']
    .map((provider) => [provider, `@cdktf/provider-${provider}`] as const)
    .filter(([, name]) => !isInstalled(name)),
);

/** The prebuilt package that has the class for this type, if it is not installed. */
export function missingPackageOf(type: string): string | undefined {
  return missingPackages.get(type.replace(/^data\.|_.*/g, ''));
}

export function makerOf(type: string): Maker {
  const maker = makers[type];
  if (!maker) throw new Error(`No class is registered for ${type}.`);
  return missingPackageOf(type) ? untyped(type) : maker;
}
