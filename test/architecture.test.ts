import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { repository } from './support';

test('no file imports itself by way of others, not even for types', () => {
  const files = ['src', 'stacks', 'cli'].flatMap((folder) =>
    readdirSync(join(repository, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => join(folder, name)),
  );
  const importsOf = (file: string) =>
    Array.from(readFileSync(join(repository, file), 'utf8').matchAll(/ from '(\.[^']*)'/g), ([, target]) => {
      const path = join(dirname(file), target!);
      return existsSync(join(repository, `${path}.ts`)) ? `${path}.ts` : join(path, 'index.ts');
    });
  const circles: string[] = [];
  const done = new Set<string>();
  function visit(file: string, path: string[]) {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) {
      for (const next of importsOf(file)) visit(next, [...path, file]);
      done.add(file);
    }
  }
  for (const file of files) visit(file, []);
  expect(files.length).toBeGreaterThan(100);
  expect(circles).toEqual([]);
});
