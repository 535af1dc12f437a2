import { readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { connect, type ChannelModel, type ConfirmChannel, type Options } from 'amqplib';
import { Terraform, cdktf, eventually, type RabbitMq } from '../live/support';
import { cli, cliPath, project, writeFiles, type Files } from '../support';

export const loginOf = (broker: RabbitMq) => ({
  RABBITMQ_ENDPOINT: broker.managementUrl,
  RABBITMQ_USERNAME: broker.username,
  RABBITMQ_PASSWORD: broker.password,
});

/** A user's repository, whose stacks go to the broker of the live tests. */
export class Deployment {
  readonly folder = project({
    'cdktf.json': { language: 'typescript', app: `node ${JSON.stringify(cliPath)} synth`, sendCrashReports: 'false' },
  });

  constructor(private readonly broker: RabbitMq) {}

  write(documents: Files, settings: object = {}) {
    writeFiles(this.folder, { ...documents, 'asyncapi-tf.yaml': { documents: Object.keys(documents), ...settings } });
    return this;
  }

  cdktf(...args: string[]) {
    return cdktf(this.folder, [...args, '--auto-approve'], loginOf(this.broker));
  }

  /** cdktf links providers from a home folder that is gone when it ends, so each stack is initialized again. */
  async deploy(...stacks: string[]) {
    await this.cdktf('deploy', ...stacks);
    for (const name of readdirSync(join(this.folder, 'cdktf.out/stacks'))) {
      rmSync(join(this.stack(name).folder, '.terraform'), { recursive: true });
      await this.stack(name).init();
    }
  }

  stack(name = 'rabbitmq') {
    return new Terraform(join(this.folder, 'cdktf.out/stacks', name), loginOf(this.broker));
  }

  /** Synthesizes, and gives every stack after those that it depends on. */
  async synthAll() {
    this.run('synth');
    const { stacks } = JSON.parse(readFileSync(join(this.folder, 'cdktf.out/manifest.json'), 'utf8'));
    const inOrder = (name: string): string[] => [...stacks[name].dependencies.flatMap(inOrder), name];
    const ordered = new Map(
      Object.keys(stacks)
        .flatMap(inOrder)
        .map((name) => [name, this.stack(name)]),
    );
    for (const stack of ordered.values()) await stack.init();
    return ordered;
  }

  run(...args: string[]) {
    const { status, stderr } = cli(args, this.folder);
    if (status !== 0) throw new Error(stderr);
  }

  /** Quicker than `cdktf`, for what is not about it. */
  async synth(...flags: string[]) {
    this.run('synth', ...flags);
    await this.stack().init();
    return this.stack();
  }
}

/** An AMQP client. Each step has a channel of its own, since the broker closes one on which it refuses something. */
export class Client {
  private constructor(private readonly connection: ChannelModel) {}

  static async open(url: string) {
    const connection = await connect(url, { noDelay: true });
    connection.on('error', () => undefined);
    return new Client(connection);
  }

  async channel() {
    const channel = await this.connection.createConfirmChannel();
    channel.on('error', () => undefined);
    return channel;
  }

  /** Rejects with the broker's own reason. */
  async run<T>(step: (channel: ConfirmChannel) => Promise<T>) {
    const channel = await this.channel();
    const refusal = new Promise<never>((_resolve, reject) => channel.on('error', reject));
    const result = await Promise.race([refusal, step(channel)]);
    await channel.close();
    return result;
  }

  publish(exchange: string, key: string, body = key, options: Options.Publish = {}) {
    return this.run((channel) => {
      channel.publish(exchange, key, Buffer.from(body), { persistent: true, ...options });
      return channel.waitForConfirms();
    });
  }

  count(queue: string) {
    return this.run(async (channel) => (await channel.checkQueue(queue)).messageCount);
  }

  /** Takes all that waits. */
  drain(queue: string) {
    return this.run(async (channel) => {
      const bodies: string[] = [];
      for (let message; (message = await channel.get(queue, { noAck: true }));) bodies.push(message.content.toString());
      return bodies;
    });
  }

  oldestIn(stream: string) {
    return this.run(async (channel) => {
      await channel.prefetch(1);
      return new Promise<string>((resolve, reject) => {
        const options = { arguments: { 'x-stream-offset': 'first' } };
        channel.consume(stream, (message) => resolve(String(message?.content)), options).catch(reject);
      });
    });
  }

  /** Takes the next message and refuses it. */
  reject(queue: string, requeue: boolean) {
    return eventually(() =>
      this.run(async (channel) => {
        const message = await channel.get(queue);
        if (!message) throw new Error(`${queue} is empty.`);
        channel.reject(message, requeue);
      }),
    );
  }

  close() {
    return this.connection.close();
  }
}

/** All that is on the broker besides what it came with. */
export async function contentsOf(broker: RabbitMq) {
  const definitions = await broker.api<Record<string, any[]>>('GET', 'definitions');
  const kinds = ['vhosts', 'exchanges', 'queues', 'bindings', 'policies', 'permissions', 'topic_permissions'];
  return kinds
    .flatMap((kind) => definitions[kind]!.map((item) => `${kind} ${item.name ?? item.user ?? item.source}`))
    .filter((item) => item !== 'vhosts /' && item !== `permissions ${broker.username}`)
    .sort();
}
