import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { compile, type CompileRequest } from '../../src/compile';
import { fails } from '../../src/diagnostics/diagnostics';
import { diagnosticJson, formatDiagnostic } from '../../src/diagnostics/print';
import type { NamedDocument } from '../../src/documents/parsed';
import { resourceRisks } from '../../src/platforms';
import type { StackPlan } from '../../src/terraform/stacks';
import { project, type Files } from './project';

/** One document, or files by path, or a folder. Without `documents` in a configuration, all documents in it are read. */
export type Input = Files | { asyncapi: string } | string;

export interface Options extends Partial<CompileRequest<NamedDocument>> {
  /** Written as asyncapi-tf.yaml. */
  settings?: object;
}

/** Everything but the Terraform. */
export function check(input: Input, { settings, ...request }: Options = {}) {
  const files = typeof input === 'string' ? {} : 'asyncapi' in input ? { 'asyncapi.yaml': input } : input;
  const configured = settings && { 'asyncapi-tf.yaml': { documents: ['.'], ...settings } };
  const folder = typeof input === 'string' ? input : project({ ...files, ...configured });
  const documents = request.config || existsSync(join(folder, 'asyncapi-tf.yaml')) ? [] : ['.'];
  const compilation = compile({ workingDirectory: folder, documents, ...request });
  const diagnostics = compilation.diagnostics.map(diagnosticJson);
  return {
    folder,
    compilation,
    diagnostics,
    /** Such as `error fifo-mismatch`, in the order of the lines. */
    codes: diagnostics.map(({ severity, code }) => `${severity} ${code}`),
    flow: compilation.environments[0]?.topology.flow,
  };
}

let app: any;

/** The library makes CDKTF's classes from the plan that the command writes as JSON. */
function expectSameFromCdktf(plan: StackPlan, written: any) {
  const { App, TerraformStack } = require('cdktf');
  const stack = new TerraformStack((app ??= new App({ outdir: project(), stackTraces: false })), 'library');
  try {
    require('../../stacks/populate').populate(stack, plan, ({ resource: { mode, spec, name } }: any, element: any) => {
      const body = { ...element.toTerraform()[mode][spec.type][name], '//': undefined };
      expect(body).toEqual(written[mode][spec.type][name]);
    });
    const providers = stack
      .allProviders()
      .flatMap((provider: any) => Object.values(provider.toTerraform().provider).flat());
    expect(providers).toEqual(Object.values(written.provider ?? {}).flat());
  } finally {
    app.node.tryRemoveChild('library');
  }
}

/**
 * From documents to parsed Terraform. Fails on any error, on a warning that `warnings` does not list, and if the library
 * would drop or alter an argument, as its prebuilt classes do with one that their provider lacks.
 */
export function synthesize(
  input: Input,
  { warnings = [], ...options }: Options & { warnings?: string[] | 'any' } = {},
) {
  const checked = check(input, options);
  const { compilation } = checked;
  const unexpected = compilation.diagnostics.filter(
    ({ severity, code }) =>
      severity === 'error' || (severity === 'warning' && warnings !== 'any' && !warnings.includes(code.id)),
  );
  if (unexpected.length > 0 || fails(compilation.diagnostics))
    throw new Error(unexpected.map((found) => formatDiagnostic(found)).join('\n\n'));
  if (warnings !== 'any') for (const code of warnings) expect(checked.codes).toContain(`warning ${code}`);

  const files: Map<string, string> = require('../../stacks/synthesize').synthesize(compilation);
  const stacks: Record<string, any> = {};
  for (const plan of compilation.environments.flatMap((environment) => environment.stacks)) {
    const stack = (stacks[plan.name] = JSON.parse(files.get(`stacks/${plan.name}/cdk.tf.json`)!));
    delete stack['//'];
    for (const { resource } of plan.resources)
      if (resource.mode === 'resource') expect([...resourceRisks.keys()]).toContain(resource.spec.type);
    expectSameFromCdktf(plan, stack);
  }
  const stack = Object.values(stacks)[0] ?? {};
  return {
    ...checked,
    /** The output folder's files, by path. */
    files,
    /** The parsed cdk.tf.json of each stack, by name. */
    stacks,
    /** The first stack, and its resources by type and name. */
    stack,
    resource: stack.resource ?? {},
  };
}

/** The edges of the flow as text, such as `sns:orders route sqs:billing`. */
export function edgesOf({ flow }: ReturnType<typeof check>) {
  return flow!.edges
    .map(({ from, kind, to, filter }) => `${from.id} ${kind} ${to.id}${filter ? ` if ${filter.text}` : ''}`)
    .sort();
}
