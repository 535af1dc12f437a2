import type { Code } from '../diagnostics/catalogue';
import { codes } from '../diagnostics/codes';
import type { PlatformSettings } from '../config/settings';
import { reviewCodes } from '../review/codes';
import type { ResourceFacts } from '../topology/facts';
import type { Platform } from '../topology/platform';
import { aws } from './aws';
import { gateway } from './gateway';
import { google } from './google';
import { jms } from './jms';
import { kafka } from './kafka';
import { mercure } from './mercure';
import { mqtt } from './mqtt';
import { rabbitmq } from './rabbitmq';
import { solace } from './solace';

/** In the order in which they build: a platform can refer to what an earlier one made. */
export const platforms: readonly Platform[] = [aws, google, rabbitmq, kafka, solace, mqtt, jms, gateway, mercure];

export const platformSettings: readonly PlatformSettings[] = platforms.map(({ settings }) => settings ?? {});

/** Every diagnostic code, under the headings of the manual. */
export const catalogues: readonly { title: string; codes: Readonly<Record<string, Code>> }[] = [
  { title: 'All platforms', codes },
  { title: 'Reviews', codes: reviewCodes },
  ...platforms.map((platform) => ({ title: `Platform \`${platform.name}\``, codes: platform.codes })),
];

export const allCodes: ReadonlyMap<string, Code> = new Map(
  catalogues.flatMap((catalogue) => Object.entries(catalogue.codes)),
);

export const resourceFacts: ReadonlyMap<string, ResourceFacts> = new Map(
  platforms.flatMap(({ facts }) => Object.entries(facts)),
);

const officialKeys = new Map(
  platforms.flatMap(({ protocols }) =>
    protocols.flatMap(({ key, spellings = [] }) => [key, ...spellings].map((spelling) => [spelling, key])),
  ),
);

export function officialProtocol(written: string): string {
  return officialKeys.get(written.trim().toLowerCase()) ?? written;
}
