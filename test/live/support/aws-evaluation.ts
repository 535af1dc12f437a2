import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { endOfInterpolation } from '../../../src/terraform/escape';
import { Terraform } from './terraform';

export interface EvaluatedResource {
  address: string;
  type: string;
  mode: 'resource' | 'data';
  /** What the provider would be given, and the attributes that others refer to. */
  values: Record<string, any>;
}

export interface AwsPlace {
  region?: string;
  accountId?: string;
  /** What queue URLs start with. */
  url?: string;
  variables?: Record<string, string>;
}

const reference = /\b((?:data\.)?aws_\w+\.[\w-]+)\.(\w+)/g;
const standInFor = (address: string) => address.replaceAll('.', '--');

/** Rewrites the references inside the interpolations of every template, and leaves text that only looks like one. */
function mapReferences(value: any, rewrite: (address: string, attribute: string) => string): any {
  if (Array.isArray(value)) return value.map((item) => mapReferences(item, rewrite));
  if (typeof value === 'object' && value !== null) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapReferences(item, rewrite)]));
  }
  if (typeof value !== 'string') return value;
  let rewritten = '';
  for (let index = 0; index < value.length;) {
    const isInterpolation = value.startsWith('${', index);
    const end = value.startsWith('$${', index)
      ? index + 3
      : isInterpolation
        ? endOfInterpolation(value, index)
        : index + 1;
    const piece = value.slice(index, end);
    rewritten += isInterpolation
      ? piece.replace(reference, (_, address, attribute) => rewrite(address, attribute))
      : piece;
    index = end;
  }
  return rewritten;
}

/** What AWS would answer. An id that only AWS can choose reads `<address.attribute>`. */
function computed(address: string, name: string, attribute: string, { region, accountId, url }: Required<AwsPlace>) {
  const type = address.split('.').at(-2)!;
  const known: Record<string, Record<string, string>> = {
    aws_sns_topic: { arn: `arn:aws:sns:${region}:${accountId}:${name}` },
    aws_sqs_queue: { arn: `arn:aws:sqs:${region}:${accountId}:${name}`, url: `${url}/${accountId}/${name}` },
    aws_iam_policy: { arn: `arn:aws:iam::${accountId}:policy/${name}` },
    aws_iam_role: { arn: `arn:aws:iam::${accountId}:role/${name}` },
    aws_caller_identity: { account_id: accountId },
    aws_partition: { partition: 'aws', dns_suffix: 'amazonaws.com' },
    aws_region: { name: region },
  };
  return known[type]?.[attribute] ?? `<${address}.${attribute}>`;
}

/**
 * Has real Terraform evaluate an AWS stack without its provider: each resource becomes a built-in `terraform_data`
 * with the same arguments, references and dependencies. Returns them in the order in which Terraform created them.
 */
export async function evaluateAwsStack(stack: any, folder: string, given: AwsPlace = {}) {
  const {
    region = 'us-east-1',
    accountId = '123456789012',
    url = `https://sqs.${region}.amazonaws.com`,
    variables = {},
  } = given;
  const wanted = new Map<string, Set<string>>();
  const redirected = (value: any) =>
    mapReferences(value, (address, attribute) => {
      wanted.set(address, (wanted.get(address) ?? new Set<string>()).add(attribute));
      return `terraform_data.${standInFor(address)}.output.${attribute}`;
    });
  const bodies = (['resource', 'data'] as const).flatMap((mode) =>
    Object.entries<any>(stack[mode] ?? {}).flatMap(([type, byName]) =>
      Object.entries<any>(byName).map(([name, body]) => {
        const args = Object.entries(body).filter(
          ([key]) => !['//', 'depends_on', 'lifecycle', 'provider'].includes(key),
        );
        const address = `${mode === 'data' ? 'data.' : ''}${type}.${name}`;
        return { address, type, mode, input: redirected(Object.fromEntries(args)), dependsOn: body.depends_on ?? [] };
      }),
    ),
  );
  const output = redirected(stack.output);
  const standIns = bodies.map(({ address, input, dependsOn }) => {
    for (const attribute of wanted.get(address) ?? []) {
      input[attribute] ??= computed(address, input.name, attribute, { region, accountId, url, variables });
    }
    return [
      standInFor(address),
      { input, depends_on: dependsOn.map((other: string) => `terraform_data.${standInFor(other)}`) },
    ];
  });
  const configuration = {
    variable: stack.variable,
    resource: { terraform_data: Object.fromEntries(standIns) },
    output,
  };
  writeFileSync(join(folder, 'main.tf.json'), JSON.stringify(configuration));

  const terraform = new Terraform(
    folder,
    Object.fromEntries(Object.entries(variables).map(([name, value]) => [`TF_VAR_${name}`, value])),
  );
  await terraform.init();
  const created = Array.from(
    (await terraform.apply()).matchAll(/^terraform_data\.(\S+): Creation complete/gm),
    ([, name]) => name,
  );
  const values = new Map((await terraform.state()).map((resource: any) => [resource.name, resource.values.output]));
  const resources: EvaluatedResource[] = bodies
    .map(({ address, type, mode }) => ({ address, type, mode, values: values.get(standInFor(address)) }))
    .sort((left, right) => created.indexOf(standInFor(left.address)) - created.indexOf(standInFor(right.address)));
  return { resources, outputs: (await terraform.outputs()) as Record<string, any>, terraform };
}
