import { variable, type Expression } from './values';

/**
 * Left unset, it leaves its argument to the provider's environment variable, which has the same name in upper case.
 * `terraform validate` needs neither.
 */
export function optionalVariable(name: string, description: string, sensitive?: true): Expression {
  return variable({
    name,
    description: `${description} Default: ${name.toUpperCase()}.`,
    default: null,
    ...(sensitive && { sensitive }),
  });
}

export const optionalSecret = (name: string, description: string): Expression =>
  optionalVariable(name, description, true);
