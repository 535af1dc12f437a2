import fc from 'fast-check';
import { fails } from '../../src/diagnostics/diagnostics';
import { preview } from '../../src/terraform/preview';
import { withoutBlocks } from '../../src/terraform/render';
import { check } from './compile';

/** Documents whose titles are their applications' names, and the configuration that they run under. */
export interface System {
  documents: { info: { title: string }; [key: string]: unknown }[];
  settings?: object;
}

export interface PropertyOptions {
  /**
   * The resource types that another application's subscription may rightly change, such as the policy of the queue that
   * it feeds.
   */
  wiredByOthers?: string[];
  /** Systems in which no application gives settings to what another creates, since only a run of all applies those. */
  teams: fc.Arbitrary<System>;
  runs?: number;
}

type Stacks = Record<string, { resources: Record<string, any>; [key: string]: unknown }>;

/** The planned stacks as plain data, or nothing if the input has errors. */
function planOf(documents: object[], settings: object, provisioned?: number[], nameOf = (at: number) => `${at}.yaml`) {
  const names = documents.map((_, index) => nameOf(index));
  const ours = names.filter((_, index) => provisioned?.includes(index) ?? true);
  const { compilation } = check(Object.fromEntries(documents.map((document, index) => [names[index], document])), {
    settings: { ...settings, documents: ours, references: names.filter((name) => !ours.includes(name)) },
  });
  if (fails(compilation.diagnostics)) return undefined;
  const stacks: Stacks = {};
  for (const { name, resources, outputs, variables, providers } of compilation.environments[0]!.stacks) {
    stacks[name] = {
      resources: Object.fromEntries(
        resources.map(({ resource: { address, mode, spec }, args, ...lifecycle }) => [
          address,
          {
            type: spec.type,
            mode,
            node: spec.node?.id,
            args: withoutBlocks(args),
            declared: preview(spec.args),
            ...lifecycle,
          },
        ]),
      ),
      outputs: withoutBlocks(Object.fromEntries(outputs)),
      providers: providers.map(({ version, args }) => [version, withoutBlocks(args)]),
      variables,
    };
  }
  return stacks;
}

/** The same document with its channels and operations the other way round. */
function reversed(document: any) {
  const turned = (key: string) =>
    document[key] && { [key]: Object.fromEntries(Object.entries(document[key]).reverse()) };
  return { ...document, ...turned('channels'), ...turned('operations') };
}

/** What must hold on every platform, whatever its documents say. */
export function testProperties(
  systems: fc.Arbitrary<System>,
  { wiredByOthers = [], teams, runs = 40 }: PropertyOptions,
) {
  const holds = (inputs: fc.Arbitrary<System>, property: (system: System) => void) =>
    fc.assert(fc.property(inputs, property), { seed: 1, numRuns: runs, maxSkipsPerRun: 3 });

  test('the order of documents, channels and operations does not change the output', () => {
    holds(systems, ({ documents, settings }) => {
      const split = { ...settings, stackPer: 'application' };
      const plan = planOf(documents, split);
      expect(planOf(documents.map(reversed), split, undefined, (index) => `${9 - index}.yaml`)).toEqual(plan);
      fc.pre(plan !== undefined);
    });
  });

  test('a reference changes no setting of a resource that we own', () => {
    holds(systems, ({ documents, settings = {} }) => {
      const [alone, beside] = [documents.slice(0, 1), documents].map((all) => {
        const names = all.map(({ info }) => info.title);
        const applications = Object.entries((settings as any).applications ?? {}).filter(([name]) =>
          names.includes(name),
        );
        const plan = planOf(all, { ...settings, applications: Object.fromEntries(applications) }, [0]);
        return plan && Object.assign({}, ...Object.values(plan).map(({ resources }) => resources));
      });
      fc.pre(alone !== undefined && beside !== undefined);
      // A reference with a better right to a resource takes it over, and then it is not ours. While a topic or queue
      // stays ours, it must not gain or lose a part either, such as a policy.
      const created = (resources: any) =>
        Object.entries<any>(resources).filter(
          ([, { mode, type }]) => mode === 'resource' && !wiredByOthers.includes(type),
        );
      const kept = created(alone).filter(([address]) => address in beside);
      const ours = new Set(kept.map(([address, { node }]) => node ?? address));
      const settingsIn = (resources: any) =>
        Object.fromEntries(
          created(resources)
            .filter(([address, { node }]) => ours.has(node ?? address))
            .map(([address, { declared }]) => [address, declared]),
        );
      expect(settingsIn(beside)).toEqual(settingsIn(alone));
    });
  });

  test("with stackPer: application, each team's own run gives its stacks as the run of all does", () => {
    holds(teams, ({ documents, settings }) => {
      const split = { ...settings, stackPer: 'application' };
      const all = planOf(documents, split);
      fc.pre(all !== undefined);
      const own = documents.map((_, index) => planOf(documents, split, [index]));
      expect(own).not.toContain(undefined);
      // Several teams give a shared stack, and each must give the same.
      for (const stacks of own)
        expect(stacks).toEqual(Object.fromEntries(Object.keys(stacks!).map((name) => [name, all[name]])));
      expect(Object.assign({}, ...own)).toEqual(all);
    });
  });
}
