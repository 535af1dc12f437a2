import type { Json, JsonObject } from '../support/json';
import { Block, Expression, sortedPairs, type Argument, type Arguments, type Part } from './values';

function previewPart(part: Part): string {
  if (typeof part === 'string') return part;
  if ('resource' in part) return `\${${part.resource.address}.${part.attribute}}`;
  if ('code' in part) return part.shownAs;
  if ('variable' in part) return `\${var.${part.variable.name}}`;
  return `\${${part.call}(${part.args.map((argument) => JSON.stringify(previewValue(argument))).join(', ')})}`;
}

export function previewValue(value: Argument): Json {
  if (value instanceof Expression) return value.parts.map(previewPart).join('');
  if (typeof value !== 'object') return value ?? null;
  if (value instanceof Block) return [preview(value.args)];
  if (!Array.isArray(value)) return preview(value as Arguments);
  return (value as Argument[]).map((item) => (item instanceof Block ? preview(item.args) : previewValue(item)));
}

/**
 * Arguments in the form that `terraform show -json` gives them: text is unescaped and each block is a list.
 * What only Terraform knows reads `${address.attribute}`.
 */
export function preview(args: Arguments): JsonObject {
  return Object.fromEntries(sortedPairs(args).map(([name, value]) => [name, previewValue(value)]));
}
