import { document, synthesize, type ChannelSketch } from '../support/without-assumptions';

const on =
  (host: string) =>
  (channels: Record<string, ChannelSketch>, mqtt?: object, title = 'Meter') =>
    document(title, channels, { servers: { broker: { host, protocol: 'mqtt', bindings: mqtt && { mqtt } } } });

export const onMosquitto = on('mosquitto.example.com');

const iot = on('abc123-ats.iot.eu-west-1.amazonaws.com');
export const onIot: typeof iot = (channels, mqtt, title = 'Meter') =>
  iot(channels, { clientId: title.toLowerCase(), ...mqtt }, title);

/** A channel's part that gives its one message this binding. */
export const withMessage = (mqtt: object, message: object = {}) => ({
  messages: { request: { ...message, bindings: { mqtt } } },
});

type Arguments = Parameters<typeof synthesize>;

/** The lines of the ACL file, without comments. */
export function aclOf(...args: Arguments) {
  const { content } = synthesize(...args).resource.local_file.asyncapi__acl;
  return (content as string).split('\n').filter((line) => line !== '' && !line.startsWith('#'));
}

/** Each permission of these policies, such as `Publish topic/a`, as AWS gets it. */
export function permissionsIn(policies: Record<string, { policy: string }>) {
  return Object.values(policies)
    .flatMap(({ policy }) => JSON.parse(policy).Statement)
    .flatMap(({ Action, Resource }) =>
      [Action]
        .flat()
        .flatMap((action) =>
          [Resource].flat().map((arn) => `${action.slice(4)} ${arn.replace(/^.*?account_id\}:/, '')}`),
        ),
    )
    .map((permission) => permission.replaceAll('$${', '${'))
    .sort();
}

export const permissionsOf = (...args: Arguments) => permissionsIn(synthesize(...args).resource.aws_iot_policy);
