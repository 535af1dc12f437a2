import { Annotations, App, TerraformResource } from 'cdktf';
import { Construct } from 'constructs';
import { compile } from '../src/compile';
import { fails } from '../src/diagnostics/diagnostics';
import { suggest } from '../src/diagnostics/nearest';
import { diagnosticJson, formatDiagnostic, formatDiagnostics, type DiagnosticJson } from '../src/diagnostics/print';
import type { ParsedDocument } from '../src/documents/parsed/source';
import { listed, quote } from '../src/support/text';
import type { PlannedResource } from '../src/terraform/stacks';
import { populate } from './populate';
import { missingPackageOf } from './registry';

export interface AsyncApiMessagingProps {
  /**
   * Files, folders or globs, relative to the working directory, and documents that `@asyncapi/parser` has parsed.
   * Default: those of the configuration.
   */
  readonly documents?: readonly (string | ParsedDocument)[];
  /** The path of the configuration. Default: asyncapi-tf.yaml in the working directory, if it is there. */
  readonly config?: string;
  /** Needed if the configuration has several. Its `backend` and `stackPer` do not apply: the stack is yours. */
  readonly environment?: string;
  /** The values of server variables and `{parameters}`, as `--var` gives them. */
  readonly variables?: Readonly<Record<string, string>>;
  /** Whether warnings throw too. Default: false. */
  readonly strict?: boolean;
  /** Called once for each resource, after all are made. Change it through its setters or `addOverride`. */
  readonly transform?: (resource: TerraformResource, origin: ResourceOrigin) => void;
}

export interface ResourceOrigin {
  /** Its name in the documents, without `namePrefix`. For what connects two things, their names joined by `/`. */
  readonly name: string;
  /** The application that owns it. */
  readonly application?: string;
}

/** Thrown when the documents or the configuration have errors. Its message is what `asyncapi-tf check` prints. */
export class AsyncApiError extends Error {
  override readonly name = 'AsyncApiError';

  constructor(
    message: string,
    readonly diagnostics: readonly DiagnosticJson[],
  ) {
    super(message);
  }
}

type ResourceClass<T> = (abstract new (...args: never[]) => T) & { readonly tfResourceType: string };

const originOf = ({ resource: { spec } }: PlannedResource): ResourceOrigin => ({
  name: spec.key.join('/'),
  application: spec.owner,
});

/**
 * The messaging of AsyncAPI documents, in your own stack. Resources have the same addresses as with
 * `asyncapi-tf synth`. A provider that the stack has by then is used, and any other is added.
 */
export class AsyncApiMessaging extends Construct {
  /** Warnings and notes, which are also annotations of this construct. */
  readonly diagnostics: readonly DiagnosticJson[];
  private readonly resources = new Map<PlannedResource, TerraformResource>();

  constructor(scope: Construct, id: string, props: AsyncApiMessagingProps = {}) {
    super(scope, id);
    // CDKTF leaves quotes unescaped in HCL, which breaks policies and would let a document's text become Terraform.
    if (App.of(this).hclOutput) {
      throw new AsyncApiError(
        'CDKTF cannot write this construct as HCL. Synthesize JSON, or use "asyncapi-tf synth --hcl".',
        [],
      );
    }
    const { documents, config, environment, variables, strict, transform } = props;
    const { environments, diagnostics } = compile({
      workingDirectory: process.cwd(),
      documents,
      config,
      environment,
      variables,
      inOneStack: true,
    });
    this.diagnostics = diagnostics.map(diagnosticJson);
    if (fails(diagnostics, strict)) throw new AsyncApiError(formatDiagnostics(diagnostics), this.diagnostics);
    if (environments.length > 1) {
      throw new AsyncApiError(
        `The configuration has several environments. Set "environment" to ${listed(environments.map((compiled) => quote(compiled.environment.name ?? '')))}.`,
        [],
      );
    }
    for (const found of diagnostics)
      Annotations.of(this)[found.severity === 'note' ? 'addInfo' : 'addWarning'](formatDiagnostic(found));
    const plan = environments[0]?.stacks[0];
    if (!plan) return;
    populate(this, plan, (planned, element) => {
      if (TerraformResource.isTerraformResource(element)) this.resources.set(planned, element);
    });
    if (transform) for (const [planned, resource] of this.resources) transform(resource, originOf(planned));
  }

  /** A resource that is created here, by its class and its name in the documents: `get(SqsQueue, 'billing')`. */
  get<T extends TerraformResource>(type: ResourceClass<T>, name: string): T {
    const missing = missingPackageOf(type.tfResourceType);
    if (missing)
      throw new Error(`Install ${missing} to get a ${type.tfResourceType} by its class, or use "transform".`);
    const ofType = [...this.resources].filter(([planned]) => planned.resource.spec.type === type.tfResourceType);
    const named = ofType.filter(([planned]) => originOf(planned).name === name);
    // The last part of a key is the own name of what lives inside something else, as a queue does in a virtual host.
    const [match, another] =
      named.length > 0
        ? named
        : ofType.filter(([{ resource }]) => [name, `${name}.fifo`].includes(resource.spec.key.at(-1) ?? ''));
    if (match && !another) return match[1] as T;
    const hint = suggest(
      name,
      ofType.map(([planned]) => originOf(planned).name),
      'There is none of that type.',
    );
    throw new Error(
      `The documents create ${match ? 'more than one' : 'no'} ${type.tfResourceType} called ${quote(name)}. ${hint}`,
    );
  }
}
