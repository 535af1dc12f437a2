import { ListTopicsCommand } from '@aws-sdk/client-sns';
import { ListQueuesCommand } from '@aws-sdk/client-sqs';
import { AwsDeployment, startMiniStack, type MiniStack } from '../support';

/** It is filled before the scenario's first test. */
export interface Live {
  emulator: MiniStack;
  deployment: AwsDeployment;
}

/** A project with an emulator of its own. */
export interface Scenario {
  title: string;
  /** Whether the emulator enforces policies. Default: true. */
  enforce?: boolean;
  deploy(live: Live): Promise<unknown>;
  tests(live: Live): void;
  /** After it, the emulator must hold no topic, queue or IAM policy. */
  destroy?(live: Live): Promise<unknown>;
}

/** Keeps a failure from counting as unhandled until the test that awaits it. */
function inBackground(work: Promise<unknown>): Promise<unknown> {
  work.catch(() => undefined);
  return work;
}

export async function leftIn(emulator: MiniStack, account?: string, region?: string): Promise<string[]> {
  const root = emulator.root(account, region);
  const [{ Topics = [] }, { QueueUrls = [] }, { Policies }] = await Promise.all([
    root.sns.send(new ListTopicsCommand({})),
    root.sqs.send(new ListQueuesCommand({})),
    root.call('iam', 'ListPolicies', { Scope: 'Local' }),
  ]);
  return [...Topics.map(({ TopicArn }) => TopicArn), ...QueueUrls, ...Policies.map(({ Arn }: any) => Arn)];
}

/** Most of a deployment's time is the provider's waiting, so all scenarios deploy at once and are destroyed at once. */
export function describeScenarios(scenarios: Scenario[]): void {
  const runs = scenarios.map((scenario) => ({
    ...scenario,
    live: {} as Live,
    deployed: undefined as Promise<unknown> | undefined,
    destroyed: undefined as Promise<unknown> | undefined,
  }));

  beforeAll(async () => {
    for (const run of runs) {
      run.live.emulator = await startMiniStack({ enforce: run.enforce });
      run.live.deployment = new AwsDeployment(run.live.emulator);
      run.deployed = inBackground(run.deploy(run.live));
    }
  });
  afterAll(async () => {
    await Promise.allSettled(runs.flatMap(({ deployed, destroyed }) => [deployed, destroyed]));
    await Promise.all(runs.map(({ live }) => live.emulator?.stop()));
  });

  for (const run of runs) {
    describe(run.title, () => {
      beforeAll(() => run.deployed);
      afterAll(() => {
        run.destroyed = run.destroy && inBackground(run.destroy(run.live));
      });
      run.tests(run.live);
    });
  }

  describe('destroy leaves nothing', () => {
    for (const run of runs.filter(({ destroy }) => destroy)) {
      test(`of ${run.title}`, async () => {
        await run.destroyed;
        expect(await leftIn(run.live.emulator)).toEqual([]);
      });
    }
  });
}
