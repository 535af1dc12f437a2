import { compile } from '../../src/compile';
import { Diagnostics, silently } from '../../src/diagnostics/diagnostics';
import type { Risk } from '../../src/model/risks';
import type { Surroundings } from '../../src/model/verdicts';
import { argumentRisks } from '../../src/review/argument-risks';
import { risksOf } from '../../src/review/assess';
import type { Comparison } from '../../src/review/changes';
import { diff as diffWithBase } from '../../src/review/diff';
import { compare } from '../../src/review/diff/compare';
import { jsonReport } from '../../src/review/reports/json';
import { judge } from '../../src/review/verdict';
import { check, document, type Input } from '../support';

export interface Gate {
  failOn?: Risk[];
  waive?: string[];
}

export function judged(comparison: Comparison, { failOn = [], waive = [] }: Gate = {}) {
  const found = new Diagnostics();
  const verdict = judge(comparison, failOn, waive, found.report);
  const json: any = jsonReport(verdict);
  const changes: any[] = json.changes;
  const lineOf = ({ risk, action, noun, name, affects }: any) =>
    `${risk} ${action} ${noun} ${name}${affects.length > 0 ? ` > ${affects.join(',')}` : ''}`;
  return {
    verdict,
    json,
    changes,
    diagnostics: found.sorted(),
    /** Such as `data-loss delete SQS queue billing > billing`, with the applications that are hit last. */
    lines: changes.map(lineOf),
    risky: changes.filter(({ risk }) => risk !== 'safe').map(lineOf),
    reasons: changes.flatMap(({ findings }) => findings.map(({ reason }: any) => reason)) as string[],
  };
}

/** What the verdicts of a type say of a change of its arguments. */
export function findingsOf(type: string, before: any, after: any, around: Partial<Surroundings> = {}) {
  const alone = { isPlan: false, isAdopting: false, nodes: {}, sibling: () => undefined, all: () => [] };
  return argumentRisks(risksOf(type), { before, after }, { ...alone, ...around });
}

export function environmentsOf(input: Input, settings?: object) {
  const { compilation, diagnostics } = check(input, { settings });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return compilation.environments;
}

/** `settings` hold for both sides, unless `newSettings` replace them. */
export function diff(before: Input, after: Input, options: Gate & { settings?: object; newSettings?: object } = {}) {
  const { settings, newSettings = settings } = options;
  return judged(compare(environmentsOf(before, settings), environmentsOf(after, newSettings)), options);
}

/** What the command `diff` finds in the folder. */
export function compared(workingDirectory: string, base: string, options: object = {}, gate: Gate = {}) {
  const request = { workingDirectory, ...options };
  const head = compile(request);
  expect(head.diagnostics.filter(({ severity }) => severity === 'error').map(({ message }) => message)).toEqual([]);
  return judged(diffWithBase({ ...head, request }, base, silently)!, gate);
}

export const orders = (sns: object = {}, channel: object = {}) =>
  document('Orders', { orders: { bindings: { sns }, send: true, ...channel } });

export const billing = (consumer: object = {}, queue: object = {}, name = 'billing') =>
  document('Billing', {
    orders: {
      receive: {
        sns: { consumers: [{ protocol: 'sqs', endpoint: { name }, ...consumer }] },
        sqs: {
          queues: [{ name, ...queue }, ...('redrivePolicy' in { ...queue, ...consumer } ? [{ name: 'failed' }] : [])],
        },
      },
    },
  });

/** Orders sends to the topic `orders`, and Billing receives from it through the queue `billing`. */
export const shop = (consumer: object = {}, queue: object = {}, topic: object = {}) => ({
  'orders.yaml': orders(topic),
  'billing.yaml': billing(consumer, queue),
});

/** Channels with a topic, a queue and a dead-letter queue each, spread over ten applications. */
export function system(channels: number, queueName = (index: number) => `queue-${index}`) {
  const sketches = Array.from({ length: 10 }, (): Record<string, any> => ({}));
  for (let index = 0; index < channels; index++) {
    const name = queueName(index);
    sketches[index % 10]![`topic-${index}`] = { bindings: { sns: {} }, send: true };
    sketches[(index + 1 + (index % 7)) % 10]![`topic-${index}`] = {
      receive: {
        sns: {
          consumers: [
            { protocol: 'sqs', endpoint: { name }, ...(index % 4 === 0 && { filterPolicy: { kind: ['a'] } }) },
          ],
        },
        sqs: {
          queues: [{ name, redrivePolicy: { deadLetterQueue: { name: `${name}-dlq` } } }, { name: `${name}-dlq` }],
        },
      },
    };
  }
  return Object.fromEntries(sketches.map((sketch, index) => [`s${index}.json`, document(`Service ${index}`, sketch)]));
}
