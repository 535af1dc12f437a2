import { parse } from '@cdktf/hcl2json';
import { isTerraformJson, readState, type StateRow } from '../../src/import/state';
import { removedBlocks } from '../../src/import/state-release';

const resource = (address: string, rest: object = {}) => ({
  address,
  mode: 'managed',
  type: 'aws_sqs_queue',
  values: { name: 'jobs' },
  ...rest,
});
const shown = (root_module: any) => ({ format_version: '1.0', values: { root_module } });
const rowsAt = (...addresses: string[]): StateRow[] =>
  addresses.map((address) => ({ address, type: 'aws_sqs_queue', values: {}, withheld: [] }));

describe('reading a state', () => {
  test('takes the managed resources of nested modules, and neither data sources nor deposed objects', () => {
    const inner = { resources: [resource('module.a["x"].module.b[0].aws_sqs_queue.q["k"]')] };
    const state = shown({
      resources: [
        resource('aws_sqs_queue.q'),
        resource('aws_sqs_queue.q', { deposed_key: 'abcd' }),
        resource('data.aws_sqs_queue.q', { mode: 'data' }),
      ],
      child_modules: [{ child_modules: [inner] }],
    });
    expect(readState(state).rows).toEqual(
      rowsAt('aws_sqs_queue.q', 'module.a["x"].module.b[0].aws_sqs_queue.q["k"]').map((row) => ({
        ...row,
        values: { name: 'jobs' },
      })),
    );
  });

  test('withholds each argument with a sensitive part', () => {
    const values = { name: 'jobs', policy: 'hunter2', tags: { a: 'b', key: 'hunter2' }, unset: null, list: ['a'] };
    const sensitive_values = { policy: true, tags: { key: true }, unset: true, list: [false] };
    const [row] = readState(shown({ resources: [resource('a.b', { values, sensitive_values })] })).rows!;
    expect(row).toMatchObject({ withheld: ['policy', 'tags'] });
    expect(row!.values).toEqual({ name: 'jobs', unset: null, list: ['a'] });
  });

  test('reads a state file in the same way', () => {
    const instances = [
      {
        index_key: '${a}',
        attributes: { name: 'a', policy: 'hunter2' },
        sensitive_attributes: [[{ value: 'policy' }]],
      },
      { index_key: 'old', deposed: 'abcd', attributes: {} },
    ];
    const resources = [
      { module: 'module.m[1]', mode: 'managed', type: 'aws_sqs_queue', name: 'q', instances },
      { mode: 'data', type: 'aws_sqs_queue', name: 'q', instances },
    ];
    const file = { version: 4, lineage: 'x', resources };
    expect(isTerraformJson(file)).toBe(true);
    expect(readState(file).rows).toEqual([
      {
        address: 'module.m[1].aws_sqs_queue.q["$${a}"]',
        type: 'aws_sqs_queue',
        values: { name: 'a' },
        withheld: ['policy'],
      },
    ]);
  });

  test.each([
    [{ format_version: '1.2', planned_values: {} }, 'This is a plan'],
    [{ format_version: '1.0' }, 'holds no state'],
    [{ format_version: '2.0', values: {} }, 'the format 2.0'],
    [{ version: 3, lineage: 'x' }, 'not in version 4'],
    [{ lineage: 'x', encrypted_data: 'x' }, 'encrypted'],
  ])('refuses %j, with the command to run', (json, problem) => {
    expect(isTerraformJson(json)).toBe(true);
    expect(readState(json)).toEqual({
      problem: expect.stringContaining(problem),
      hint: expect.stringContaining('terraform show -json > state.json'),
    });
  });
});

describe('removed blocks', () => {
  const rows = rowsAt(
    'aws_sqs_queue.kept',
    'aws_sqs_queue.some["a"]',
    'aws_sqs_queue.some["b"]',
    'module.m["x.[0]\\""].module.n[0].aws_sqs_queue.q[0]',
    'module.m["y"].module.n[0].aws_sqs_queue.q[0]',
    'module.m["y"].aws_iam_role.r',
  );
  const release = (...indexes: number[]) => removedBlocks(rows, new Set(indexes.map((at) => rows[at]!.address)));

  test('name a resource once and without keys, if all its instances are adopted', async () => {
    const text = release(3, 4)!;
    expect(await parse('removed.tf', text)).toEqual({
      removed: [{ from: '${module.m.module.n.aws_sqs_queue.q}', lifecycle: [{ destroy: false }] }],
    });
    expect(text).toContain('# Deleting module.m would destroy 1 resource not adopted: module.m.aws_iam_role.r.');
  });

  test('move an instance aside first, if others stay', async () => {
    const { moved, removed } = await parse('removed.tf', release(1)!);
    expect(moved).toEqual([{ from: '${aws_sqs_queue.some["a"]}', to: expect.stringMatching(/queue\.released_/) }]);
    expect(removed).toEqual([{ from: moved[0].to, lifecycle: [{ destroy: false }] }]);
  });

  test('are left out if nothing is adopted', () => expect(release()).toBeUndefined());
});
