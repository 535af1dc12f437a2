import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import { suggest } from '../diagnostics/nearest';
import type { Value } from '../input/value';
import { flag, placeOf, reportInvalid, text } from '../shapes';
import { own } from '../support/collections';
import { fitsAny } from '../support/patterns';
import { quote } from '../support/text';
import { argumentSchemasOf, type ArgumentSchema, type ArgumentSchemas } from './argument-schema';
import type { Resource } from './resource';
import { Block, Expression, sortedPairs, type Argument, type Arguments } from './values';

/** Terraform's own arguments, which would let the configuration run commands or undo what the stacks rely on. */
const metaArguments = [
  'connection',
  'count',
  'depends_on',
  'dynamic',
  'for_each',
  'lifecycle',
  'provider',
  'provisioner',
];

function numberIn(value: Value): number | undefined {
  const digits = value.text?.trim() ?? '';
  return /^-?\d+(\.\d+)?$/.test(digits) ? Number(digits) : reportInvalid(value, 'a number');
}

/** The keys of the map or block that is there already. */
function keysOf(ours: Argument): Arguments {
  if (ours instanceof Block) return ours.args;
  return typeof ours === 'object' && !Array.isArray(ours) ? Object.fromEntries(sortedPairs(ours as Arguments)) : {};
}

/** Lays the configuration's values over one resource's arguments, by the provider's schema. */
class ArgumentMerger {
  /** Whether it passed on an argument that the schema lacks. */
  hasUnknown = false;

  constructor(private readonly type: string) {}

  fields(schemas: ArgumentSchemas, value: Value, ours: Arguments): Arguments {
    const merged: Record<string, Argument> = { ...ours };
    for (const child of this.entriesOf(value)) {
      const schema = own(schemas, child.key);
      if (schema) merged[child.key] = this.value(schema, child, own(ours, child.key));
      else if (this.admitsUnknown(child, Object.keys(schemas))) merged[child.key] = this.untyped(child);
    }
    return merged;
  }

  private entriesOf(value: Value): Value[] {
    if (value.kind !== 'map') reportInvalid(value, 'a mapping');
    return value.entries();
  }

  private value(schema: ArgumentSchema, value: Value, ours: Argument): Argument {
    if (!value.exists) return undefined;
    if (schema === 'string') return text.read(value);
    if (schema === 'number') return numberIn(value);
    if (schema === 'bool') return flag.read(value);
    if ('list' in schema)
      return (value.kind === 'list' ? value.items() : [value]).map((item) => this.value(schema.list, item, undefined));
    if ('block' in schema) return new Block(this.fields(schema.block, value, keysOf(ours)));
    if ('object' in schema) return this.fields(schema.object, value, keysOf(ours));
    const entries = this.entriesOf(value).map(
      (child) => [child.key, this.value(schema.map, child, undefined)] as const,
    );
    if (!(ours instanceof Expression)) return new Map([...Object.entries(keysOf(ours)), ...entries]);
    return new Expression([{ call: 'merge', args: [ours, new Map(entries)] }]);
  }

  /** A newer provider may have it, so it is written if the house rules lower the error. */
  private admitsUnknown({ key, keyAt, report }: Value, known: readonly string[]): boolean {
    if (metaArguments.includes(key) || !/^[a-z][a-z0-9_]*$/.test(key)) {
      const hint = suggest(
        key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
        known,
      );
      report(codes['invalid-config'], keyAt, `${quote(key)} is not an argument of the provider.`, hint);
      return false;
    }
    const hint = `${suggest(key, known)} If a newer provider has it, set rules.diagnostics.unknown-argument to note.`;
    report(codes['unknown-argument'], keyAt, `${this.type} has no argument ${quote(key)} here.`, hint);
    return (this.hasUnknown = true);
  }

  /** Terraform converts text to the number or boolean that an argument takes. */
  private untyped(value: Value): Argument {
    if (value.kind === 'list') return value.items().map((item) => this.untyped(item));
    return value.kind === 'map'
      ? new Map(value.entries().map((child) => [child.key, this.untyped(child)]))
      : value.text;
  }
}

/** Applies `terraformArguments`, before stacks are planned and so in sight of every review. */
export function configureArguments(all: Iterable<Resource>, environment: Environment, report: Report): void {
  const configured = environment.settings.terraformArguments;
  if (!configured) return;
  const resources = [...all].filter(({ mode }) => mode === 'resource');
  for (const resource of resources) {
    for (const value of environment.fitting(configured, [resource.address])) {
      const { spec } = resource;
      const merger = new ArgumentMerger(spec.type);
      resource.spec = {
        ...spec,
        unconfiguredArgs: spec.unconfiguredArgs ?? spec.args,
        args: merger.fields(argumentSchemasOf(spec.type), value.reportingTo(report), spec.args),
        // An adopted resource keeps what nobody asks for, and this is asked for.
        ignoreChanges: spec.ignoreChanges?.filter((path) => !value.has(/^\w*/.exec(path)?.[0] ?? '')),
        untypedArguments: [
          ...(spec.untypedArguments ?? []),
          ...(merger.hasUnknown ? value.entries().map(({ key }) => key) : []),
        ],
      };
    }
  }
  const addresses = new Set(resources.map(({ address }) => address));
  for (const pattern of configured.keys()) {
    if (fitsAny(pattern, addresses)) continue;
    const message = `No resource has an address that fits ${quote(pattern)}.`;
    report(codes['unknown-name'], placeOf(configured, pattern), message, suggest(pattern, [...addresses]));
  }
}
