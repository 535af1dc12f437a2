import type { Fields, ObjectShape, Shape } from '../shapes';

/** A key that a platform adds to the configuration, and the handle by which it reads the value with its type. */
export interface Setting<T = unknown> {
  readonly key: string;
  readonly shape: Shape<T>;
}

export function setting<T>(key: string, shape: Shape<T>): Setting<T> {
  return { key, shape };
}

/** A kind of resource, such as `sqsQueue`, whose settings `defaults` and `overrides` may give. */
export interface Tunable<F extends Fields = Fields> {
  readonly key: string;
  readonly shape: ObjectShape<F>;
}

export function tunable<F extends Fields>(key: string, shape: ObjectShape<F>): Tunable<F> {
  return { key, shape };
}

/** What one platform adds to asyncapi-tf.yaml. */
export interface PlatformSettings {
  /** Keys of an environment, such as `aws`. */
  readonly environment?: readonly Setting[];
  /** Keys under `applications.<name>`, such as `awsRole`. */
  readonly application?: readonly Setting[];
  readonly tunables?: readonly Tunable[];
  /** Keys under `production`, made with `profilePart`. */
  readonly profileParts?: readonly Setting[];
  /** Keys under `alerts`. */
  readonly alerts?: readonly Setting[];
}
