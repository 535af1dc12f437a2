import { codes } from '../../../diagnostics/codes';
import type { Report } from '../../../diagnostics/diagnostics';
import type { Channel } from '../../../documents/model';
import { parameterPattern, parametersIn, withVariables } from '../../../model/parameters';
import { quote } from '../../../support/text';
import { pathOf } from '../names';
import { isPlainName } from '../parameters';

/** Paths that differ only in the names of their parameters take the same requests. */
export const shapeOf = (path: string): string => path.replace(parameterPattern, '{}');

export const isDotSegment = (segment: string): boolean => /^(\.|%2e){1,2}$/i.test(segment);

function problemWith(path: string): string | undefined {
  if (path.length > 512) return 'is longer than 512 characters';
  for (const segment of path === '/' ? [] : path.slice(1).split('/')) {
    const [, parameter] = /^\{([^{}]*)\}$/.exec(segment) ?? [];
    if (segment === '') return 'has an empty part, or ends in a slash';
    if (isDotSegment(segment)) return `has the part ${quote(segment)}`;
    if (parameter !== undefined && !isPlainName(parameter)) return `has a parameter named ${quote(parameter)}`;
    if (parameter !== undefined) continue;
    if (/\{.*\}/s.test(segment)) return `has a parameter that is only a piece of the part ${quote(segment)}`;
    const illegal = /[^\w.,:-]/u.exec(segment)?.[0];
    if (illegal !== undefined) return `holds ${quote(illegal)}`;
  }
  const names = parametersIn(path);
  return new Set(names).size < names.length ? 'has one parameter twice' : undefined;
}

/** The path of a channel's routes, or nothing after saying why API Gateway would refuse it or read more into it. */
export function routePath(
  channel: Channel,
  variables: ReadonlyMap<string, string>,
  report: Report,
): string | undefined {
  const path = pathOf(withVariables(channel.address, variables));
  const problem = problemWith(path);
  if (problem === undefined) return path;
  const hint = 'Between slashes, write a whole {parameter}, or letters, digits and _ - . , : only.';
  report(
    codes['illegal-name'],
    channel.addressAt,
    `The path ${quote(path)} ${problem}, so it cannot be a route.`,
    hint,
  );
  return undefined;
}
