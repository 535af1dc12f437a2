import { compare } from '../../src/review/diff/compare';
import { argumentsOf } from '../../src/review/diff/version';
import { Client } from '../rabbitmq/deployment';
import { environmentsOf, judged } from '../review/support';
import { rabbitMq, snsAndSqs, type Broker } from './gate/brokers';
import { edits } from './gate/edits';
import { observe } from './gate/observe';
import { Dice, documentsOf, type System } from './gate/systems';
import { startMiniStack, startRabbitMq } from './support';

jest.setTimeout(1_800_000);

const firstSeed = Number(process.env.GATE_SEED ?? 1);
const editsPerPlatform = 200;

/** A system, and the same after one edit or, one time in four, two. */
function generate(platform: System['platform'], seed: number) {
  const dice = new Dice(seed);
  const before = dice.system(platform);
  const after = structuredClone(before);
  const made: string[] = [];
  for (const count = dice.chance(0.25) ? 2 : 1; made.length < count;) {
    const [name, edit] = dice.pick(Object.entries(edits));
    const earlier = JSON.stringify(documentsOf(after));
    edit(after, dice);
    if (JSON.stringify(documentsOf(after)) !== earlier) made.push(name);
  }
  return { before, after, made };
}

async function tryEdit(broker: Broker, platform: System['platform'], seed: number) {
  const { before, after, made } = generate(platform, seed);
  const namePrefix = `s${seed}-`;
  const [base, head] = [before, after].map((system) => {
    const environments = environmentsOf(documentsOf(system), { namePrefix, allConsumersListed: true });
    const resources = environments[0]!.stacks
      .flatMap((stack) => stack.resources)
      .map(({ resource }) => ({ address: resource.address, type: resource.spec.type, args: argumentsOf(resource) }));
    return { system, environments, resources };
  });
  const { verdict, reasons } = judged(compare(base!.environments, head!.environments), {
    failOn: ['data-loss', 'delivery'],
  });
  const seen = await observe(broker, namePrefix, base!, head!);
  return { platform, seed, made, trips: verdict.fails, reasons, ...seen };
}

test('the gate trips on every edit that loses messages, and on at most 1 in 50 of the others', async () => {
  const outcomes: Awaited<ReturnType<typeof tryEdit>>[] = [];
  const tryAll = async (broker: Broker, platform: System['platform'], from: number) => {
    for (let seed = from; seed < from + editsPerPlatform; seed++) outcomes.push(await tryEdit(broker, platform, seed));
  };
  const onRabbitMq = async () => {
    const server = await startRabbitMq();
    try {
      const client = await Client.open(server.amqpUrl());
      await tryAll(rabbitMq(await client.channel()), 'rabbitmq', firstSeed).finally(() => client.close());
    } finally {
      await server.stop();
    }
  };
  const onAws = async () => {
    const emulator = await startMiniStack({ enforce: false });
    await tryAll(snsAndSqs(emulator.root()), 'aws', firstSeed + editsPerPlatform).finally(() => emulator.stop());
  };
  const runs = await Promise.allSettled([onRabbitMq(), onAws()]);
  for (const run of runs) if (run.status === 'rejected') throw run.reason;

  const harmful = outcomes.filter(({ lost }) => Object.values(lost).flat().length > 0);
  const harmless = outcomes.filter((outcome) => !harmful.includes(outcome));
  const falseAlarms = harmless.filter(({ trips }) => trips);
  const figures = ['rabbitmq', 'aws'].map((platform) => {
    const count = (some: typeof outcomes) => some.filter((one) => one.platform === platform).length;
    return {
      platform,
      harmful: count(harmful),
      onlyDuringRollout: count(harmful.filter(({ lost }) => lost.waiting.length + lost.after.length === 0)),
      missed: count(harmful.filter(({ trips }) => !trips)),
      harmless: count(harmless),
      falseAlarms: count(falseAlarms),
    };
  });
  process.stdout.write(`${JSON.stringify(figures)}\n`);

  expect(harmful.filter(({ trips }) => !trips)).toEqual([]);
  expect(falseAlarms.length > harmless.length / 50 ? falseAlarms : []).toEqual([]);
  // Agreement means little unless every edit is made, messages flow, and both outcomes are common.
  expect(new Set(outcomes.flatMap(({ made }) => made))).toEqual(new Set(Object.keys(edits)));
  expect(outcomes.filter(({ delivered }) => delivered > 0).length).toBeGreaterThan(0.9 * outcomes.length);
  for (const one of figures) expect(Math.min(one.harmful, one.harmless)).toBeGreaterThan(editsPerPlatform / 4);
});
