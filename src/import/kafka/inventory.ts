import type { Draft } from '../draft';

export interface KafkaTopic {
  readonly name: string;
  readonly partitions: number;
  /** Absent where the cluster chooses. */
  readonly replicas?: number;
  /** As the broker writes them, so that 64-bit numbers stay exact. */
  readonly settings: ReadonlyMap<string, string>;
  /** The settings that may be the brokers' and not the topic's own. */
  readonly mayInherit: readonly string[];
  /** In the Terraform state that it was read from. */
  readonly address?: string;
}

export interface KafkaInventory {
  readonly topics: readonly KafkaTopic[];
  readonly confluent?: { readonly clusterId: string; readonly restEndpoint: string };
  readonly unexpressed: Draft['unexpressed'];
}
