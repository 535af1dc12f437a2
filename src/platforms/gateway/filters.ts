import type { FieldTest, Filter, TracedMessage } from '../../flow/graph';
import { own } from '../../support/collections';
import { isJsonObject, type Json } from '../../support/json';
import { quote } from '../../support/text';

/** A WebSocket route, which takes the messages that have its key in one field of their body. */
export class RouteKeyFilter implements Filter {
  readonly text: string;

  constructor(
    private readonly field: readonly string[],
    private readonly key: string,
  ) {
    this.text = `${field.join('.')} = ${JSON.stringify(key)}`;
  }

  stops({ body }: TracedMessage): string | undefined {
    const value = this.field.reduce<Json | undefined>(
      (part, name) => (isJsonObject(part) ? own(part, name) : undefined),
      body,
    );
    const name = quote(this.field.join('.'));
    if (value === undefined || value === null) return `the body has no ${name}`;
    const found = typeof value === 'object' ? JSON.stringify(value) : String(value);
    return found === this.key ? undefined : `${name} is ${quote(found)}, not ${quote(this.key)}`;
  }

  covers(other: Filter): boolean {
    return other instanceof RouteKeyFilter && other.text === this.text;
  }

  tests(): FieldTest[] {
    return [{ part: 'body', path: this.field, accepts: (value) => String(value) === this.key, samples: [this.key] }];
  }
}

/** An HTTP route or a webhook. A traced message says its method in the attribute `method`, or takes them all. */
export class MethodFilter implements Filter {
  constructor(readonly text: string) {}

  stops({ attributes }: TracedMessage): string | undefined {
    const method = String(attributes.get('method') ?? this.text).toUpperCase();
    return method === this.text ? undefined : `the method is ${quote(method)}, not ${quote(this.text)}`;
  }

  covers(other: Filter): boolean {
    return other instanceof MethodFilter && other.text === this.text;
  }
}
