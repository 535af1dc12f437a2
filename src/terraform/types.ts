import type { AwsTypes } from './providers/aws';
import type { AwsGatewayTypes } from './providers/aws-gateway';
import type { GoogleTypes } from './providers/google';
import type { HelmTypes } from './providers/helm';
import type { KafkaTypes } from './providers/kafka';
import type { LocalTypes } from './providers/local';
import type { RabbitmqTypes } from './providers/rabbitmq';
import type { SolaceTypes } from './providers/solace';
import type { Block, Text } from './values';

/** By the provider's name for a provider, by type for a resource, and by `data.` and type for a data source. */
interface Schemas
  extends AwsTypes, AwsGatewayTypes, GoogleTypes, HelmTypes, KafkaTypes, LocalTypes, RabbitmqTypes, SolaceTypes {}

/** A resource type, or `data.` and the type of a data source. */
export type TerraformType = Extract<keyof Schemas, `${string}_${string}`>;
export type ResourceType = Exclude<TerraformType, `data.${string}`>;
export type DataSourceType = { [T in TerraformType]: T extends `data.${infer Name}` ? Name : never }[TerraformType];
export type ProviderName = Exclude<keyof Schemas, TerraformType>;

export type ArgumentsOf<T extends keyof Schemas> = Schemas[T]['args'];

/** For one of several types, only the attributes that all of them have. */
export type AttributeOf<T extends TerraformType> = keyof Schemas[T]['attributes'] & string;

/** The objects in a value or in a list of values. A block checks its own keys. */
type ObjectsIn<Value> = Value extends readonly (infer Item)[]
  ? ObjectsIn<Item>
  : Exclude<Value, Text | number | boolean | undefined | Block<unknown, unknown> | ReadonlyMap<string, unknown>>;

/** The keys that are unknown, or that hold an object with such a key. */
type WrongKeys<Given, Known> = string extends keyof Known
  ? never
  : Given extends unknown
    ? keyof {
        [
          K in keyof Given as K extends keyof Known
            ? [WrongKeys<ObjectsIn<Given[K]>, ObjectsIn<Known[K]>>] extends [never]
              ? never
              : K
            : K
        ]: true;
      }
    : never;

/** TypeScript looks for unknown keys only in a literal. This finds those that come from a spread or a variable too. */
export type Exactly<Given, Known> = Given &
  NoInfer<{ readonly [K in WrongKeys<Given, Known>]: { readonly unknownArgument: K } }>;
