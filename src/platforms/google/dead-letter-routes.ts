import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import { groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { Cloud } from './cloud';
import { googleCodes } from './codes';
import type { Topic } from './topics';

export interface DeadLetterRoute {
  readonly from: Topic;
  readonly to: Topic;
  readonly at: Position;
}

/** Those that close a loop, found depth first and without recursion, since a chain may be very long. */
function closingRoutes(routes: readonly DeadLetterRoute[]): DeadLetterRoute[] {
  const leaving = groupBy(routes, ({ from }) => from);
  const closing: DeadLetterRoute[] = [];
  for (const { from } of routes) {
    const path = [from];
    const onPath = new Set(path);
    for (let topic = path.at(-1); topic; topic = path.at(-1)) {
      const route = leaving.get(topic)?.pop();
      if (!route) onPath.delete(path.pop() as Topic);
      else if (onPath.has(route.to)) closing.push(route);
      else onPath.add(path[path.push(route.to) - 1] as Topic);
    }
  }
  return closing;
}

export function checkDeadLetterRoutes({ context: { report } }: Cloud, routes: readonly DeadLetterRoute[]): void {
  for (const { from, to, at } of closingRoutes(routes)) {
    const message = `Dead letters from Pub/Sub topic ${quote(from.name)} go to ${from === to ? 'that same topic' : `${quote(to.name)}, and from there back`}.`;
    report(codes['dead-letter-loop'], at, message, 'Send them to a topic of their own.');
  }
  for (const { from, to, at } of routes) {
    if (to.schema === undefined || to.schema === from.schema) continue;
    const message = `Dead letters from Pub/Sub topic ${quote(from.name)} need not fit the schema that ${quote(to.name)} enforces.`;
    report(googleCodes['pubsub-schema-mismatch'], at, message, 'Send them to a topic with no schema.', {
      severity: 'warning',
    });
  }
}
