import { prebuilt, type ElementClass, type Makers } from '../makers';

function fromModule(module: string): Makers[string] {
  const name =
    module === 'provider' ? 'AwsProvider' : module.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());
  return prebuilt(
    () => (require(`@cdktf/provider-aws/lib/${module}`) as Record<string, ElementClass>)[name] as ElementClass,
  );
}

/** The makers for `aws` and for these types, such as `aws_sqs_queue` or `data.aws_region`. */
export function awsClasses(...types: string[]): Makers {
  const moduleOf = (type: string): string => type.replace(/^aws_/, '').replace(/[._]/g, '-');
  return {
    aws: fromModule('provider'),
    ...Object.fromEntries(types.map((type) => [type, fromModule(moduleOf(type))])),
  };
}
