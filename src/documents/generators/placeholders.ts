import type { Node } from '../../input/nodes';
import type { Value } from '../../input/value';
import { quote } from '../../support/text';
import type { Mutable } from '../channels';
import { withoutDollars } from '../dollars';
import type { Channel, Operation } from '../model';
import type { Generator } from './generator';
import { replaceBinding } from './rewriting';

/** The fields of bindings that hold names. Elsewhere, as in a policy or a template, `${` has a meaning of its own. */
const nameFields = new Set([
  ...['name', 'topic', 'queue', 'exchange', 'vhost', 'destination', 'subscription', 'deadMsgQueue', 'arn', 'url'],
  ...['cc', 'bcc', 'routingKey', 'routingKeys', 'topicSubscriptions'],
  ...['groupId', 'clientId', 'x-groupId', 'x-principal', 'transactionalId'],
]);
const schemaFields = new Set(['const', 'enum', 'default']);
const freeText = new Set(['tags', 'labels', 'headers', 'query', 'filterPolicy', 'policy', 'key']);

/** No name stands deeper in a binding, and a schema that contains itself must end somewhere. */
const deepest = 6;

/** The node with `{name}` for `${name}` in its names, or nothing if it has none. */
function rewritten(
  value: Value,
  found: Value[],
  fill: (text: string) => string,
  isName = false,
  depth = 0,
): Node | undefined {
  const { node } = value;
  if (!node || depth > deepest) return undefined;
  if (node.kind === 'scalar') {
    const text = isName ? fill(node.text) : node.text;
    if (text === node.text) return undefined;
    found.push(value);
    return { ...node, text, value: text };
  }
  const before = found.length;
  if (node.kind === 'list') {
    const items = value
      .items()
      .map((item) => rewritten(item, found, fill, isName, depth + 1) ?? (item.written as Node));
    return found.length > before ? { ...node, items } : undefined;
  }
  const entries = new Map(node.entries);
  for (const child of value.entries().filter(({ key }) => !freeText.has(key))) {
    const holdsName = nameFields.has(child.key) || (isName && schemaFields.has(child.key));
    entries.set(child.key, rewritten(child, found, fill, holdsName, depth + 1) ?? (child.written as Node));
  }
  return found.length > before ? { ...node, entries } : undefined;
}

/** Whether another file has a say in the bindings. A search counts against the limits, so it needs a reason. */
const reachesFurther = (bindings: Value, { node }: Value): boolean =>
  bindings.at.file !== node?.file || (node.kind === 'map' && node.patches !== undefined);

/** The habit of Spring and of shells. */
export const placeholders: Generator = {
  key: 'placeholders',
  effect: 'In addresses and names, ${name} is read as {name}.',
  evidenceIn(root) {
    const found: Value[] = [];
    const [channels = [], operations = []] = ['channels', 'operations'].map((key) => root.get(key).entries());
    const addressed = channels.find((channel) => {
      const address = channel.get('address').text ?? channel.key;
      return withoutDollars(address) !== address;
    });
    if (addressed) return addressed;
    const isInText = root.at.file.text.includes('${');
    const verbs = channels.flatMap((channel) => [channel.get('publish'), channel.get('subscribe')]);
    for (const owner of [...channels, ...operations, ...verbs]) {
      const traits = owner.get('traits').items();
      for (const bindings of [owner, ...traits].map((each) => each.get('bindings')))
        if (isInText || reachesFurther(bindings, root)) rewritten(bindings, found, withoutDollars);
    }
    return found[0];
  },
  rewrite(channels, _root, reportGap, { variables }) {
    const fillFor =
      (subject: Channel | Operation) =>
      (text: string): string =>
        withoutDollars(text, (name, fallback) => {
          if (variables.has(name)) return undefined;
          const message = `The placeholder ${quote(name)} has no value, so its default ${quote(fallback)} is used.`;
          const hint = `If the application is configured otherwise, pass --var ${name}=VALUE or set it under "variables" in asyncapi-tf.yaml.`;
          reportGap(subject, message, hint, 'note');
          return fallback;
        });
    for (const channel of channels) {
      (channel as Mutable<Channel>).address = fillFor(channel)(channel.address);
      for (const subject of [channel, ...channel.operations]) {
        for (const [protocol, binding] of subject.bindings) {
          const node = rewritten(binding.silent(), [], fillFor(subject));
          if (node) replaceBinding(subject, protocol, node);
        }
      }
    }
  },
};
