// The parts of `terraform show -json` that tests read.

export type Action = 'no-op' | 'create' | 'read' | 'update' | 'delete' | 'forget';
export type Values = Record<string, unknown>;

interface Addressed {
  address: string;
  mode: 'managed' | 'data';
  type: string;
  name: string;
}

export interface Resource extends Addressed {
  values: Values;
}

export interface Module {
  resources?: Resource[];
  child_modules?: Module[];
}

export interface ResourceChange extends Addressed {
  action_reason?: string;
  previous_address?: string;
  change: {
    actions: Action[];
    before: Values | null;
    after: Values | null;
    after_unknown?: Values;
    importing?: { id: string };
  };
}

export interface PlanJson {
  resource_changes?: ResourceChange[];
  planned_values: { root_module: Module };
  [section: string]: unknown;
}

export interface StateJson {
  values?: { root_module: Module };
}
