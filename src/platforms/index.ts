import type { PlatformSettings } from '../config/settings';
import type { Code } from '../diagnostics/catalogue';
import { codes } from '../diagnostics/codes';
import { importCodes } from '../diagnostics/import-codes';
import { reviewCodes } from '../diagnostics/review-codes';
import { brokerFileRisks } from '../model/broker-files';
import type { Platform } from '../model/platform';
import type { ResourceRisks } from '../model/risks';
import { aws } from './aws';
import { gateway } from './gateway';
import { google } from './google';
import { jms } from './jms';
import { kafka } from './kafka';
import { mercure } from './mercure';
import { mqtt } from './mqtt';
import { rabbitmq } from './rabbitmq';
import { solace } from './solace';

export const platforms: readonly Platform[] = [aws, google, rabbitmq, kafka, solace, mqtt, jms, gateway, mercure];

export const platformSettings: readonly PlatformSettings[] = platforms.map(({ settings }) => settings ?? {});

/** Every diagnostic code, under the headings of the manual. */
export const catalogues: readonly { title: string; codes: Readonly<Record<string, Code>> }[] = [
  { title: 'All platforms', codes },
  { title: 'Reviews', codes: reviewCodes },
  { title: 'Import', codes: importCodes },
  ...platforms.map((platform) => ({ title: `Platform \`${platform.name}\``, codes: platform.codes })),
];

export const allCodes: ReadonlyMap<string, Code> = new Map(
  catalogues.flatMap((catalogue) => Object.entries(catalogue.codes)),
);

export const resourceRisks: ReadonlyMap<string, ResourceRisks> = new Map([
  ...platforms.flatMap(({ risks }) => Object.entries(risks)),
  ['local_file', brokerFileRisks(platforms.flatMap(({ files = [] }) => files))],
]);

const officialKeys = new Map(
  platforms.flatMap(({ protocols }) =>
    protocols.flatMap(({ key, spellings = [] }) => [key, ...spellings].map((spelling) => [spelling, key])),
  ),
);

export function officialProtocol(written: string): string {
  return officialKeys.get(written.trim().toLowerCase()) ?? written;
}
