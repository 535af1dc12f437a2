import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { configShape } from '../../src/config/shape';
import { limits } from '../../src/input/limits';
import { platformSettings } from '../../src/platforms';
import { repository } from '../support';

const page = (name: string) => readFileSync(join(repository, 'docs', name), 'utf8');
const { properties } = configShape(platformSettings).schema as any;

test.each([
  ['at the top', properties],
  ['of an environment', properties.environments.additionalProperties.properties],
  ['of an application', properties.applications.additionalProperties.properties],
  ['of the production profile', properties.production.properties],
  ['of alerts', properties.alerts.properties],
  ['of the house rules', properties.rules.properties],
  ['of the backends', Object.assign({}, ...Object.values<any>(properties.backend.properties).map((b) => b.properties))],
])('configuration.md has every key %s', (_, fields) => {
  const text = page('configuration.md');
  const keys = Object.keys(fields).filter((key) => key !== '$schema');
  expect(keys).not.toEqual([]);
  expect(keys.filter((key) => !new RegExp(`[\`.]${key}\`|^ +${key}:`, 'm').test(text))).toEqual([]);
});

test('limits.md has the figure of every limit', () => {
  const figures = Object.entries(limits).map(([name, value]) =>
    name.endsWith('Bytes') ? `${value / 2 ** 20} MiB` : value.toLocaleString('en-US'),
  );
  expect(figures.filter((figure) => !new RegExp(`\\s${figure}\\s`).test(page('limits.md')))).toEqual([]);
});
