import { codes } from '../../../diagnostics/codes';
import { suggest } from '../../../diagnostics/nearest';
import type { ModelContext } from '../../../model/context';
import { checkedName } from '../../../model/names';
import { placeOf, type Placed } from '../../../shapes';
import { getOrAdd, groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { WrittenPermissions } from '../access';
import { amqpCodes } from '../codes';
import type { Model, Vhost } from '../model/types';
import { defaultVhost, nameRule } from '../names';
import { rabbitmqDeclares, rabbitmqSetting, rabbitmqUser } from '../settings';
import { checkAdoption } from './adoption';
import { checkDelivery } from './delivery';
import { checkExchanges } from './exchanges';
import { noteGuesses } from './guesses';
import { checkPolicies } from './policies';
import { checkQueues } from './queues';
import { checkUnboundQueues } from './unbound';

const vhostRule = { ...nameRule('virtual host'), alphabet: 'any characters but @' };

function checkVhostNames(context: ModelContext, vhosts: readonly Vhost[]): void {
  const { environment, report } = context;
  const byPhysicalName = new Map<string, string>();
  for (const { name, physicalName, at, exists } of vhosts) {
    if (!exists) checkedName(context, vhostRule, name, at);
    const first = getOrAdd(byPhysicalName, physicalName, () => name);
    const message = `The virtual hosts ${quote(first)} and ${quote(name)} are both ${quote(physicalName)} on the broker.`;
    if (first !== name)
      report(codes['name-collision'], at, message, 'Map each to a different name under rabbitmq.vhosts.');
  }
  const names = new Set(vhosts.map(({ name }) => name));
  const configured = environment.get(rabbitmqSetting)?.vhosts;
  for (const name of configured?.keys() ?? []) {
    if (!configured || name === defaultVhost || names.has(name)) continue;
    const message = `There is no virtual host ${quote(name)}.`;
    report(codes['unknown-name'], placeOf(configured, name), message, suggest(name, names));
  }
}

/** Deleting a virtual host deletes all that is in it, and creating one that exists takes it over without a word. */
function checkSharedVhosts({ environment, provisions, report }: ModelContext, model: Model): void {
  const { exchanges, queues, bindings, users, sharedVhosts } = model;
  const contents = [...exchanges.filter(({ isBuiltIn }) => !isBuiltIn), ...queues];
  const ours = [
    ...contents.filter(({ owner }) => provisions(owner)),
    ...bindings.filter(({ owner }) => provisions(owner)).map(({ source, at }) => ({ vhost: source.vhost, at })),
    ...users.filter(({ owner }) => owner.provisioned).map(({ vhost, owner }) => ({ vhost, at: owner.at })),
  ];
  const foreign = groupBy(contents, ({ vhost, owner }) => (provisions(owner) ? undefined : vhost));
  for (const [vhost, [first]] of groupBy(ours, ({ vhost }) => vhost)) {
    if (vhost.exists) continue;
    const other = foreign.get(vhost)?.[0];
    const lost = other
      ? `${other.noun} ${quote(other.name)}, which this run does not create`
      : 'whatever else is in it';
    const isProtected = sharedVhosts.has(vhost) && environment.settings.protect !== false;
    const guard = isProtected ? ' Terraform is therefore told to refuse that.' : '';
    const message = `Virtual host ${quote(vhost.name)} is created here, and destroying it would delete ${lost}.${guard}`;
    const hint = `If others use it, write ${quote(vhost.name)}: ${quote(vhost.physicalName)} under rabbitmq.vhosts in asyncapi-tf.yaml. If it has been applied, first remove it from the state with "terraform state rm".`;
    // What lies wholly in a reference is not shown, so this stands at something of ours.
    const related = other && [{ at: other.at, message: 'This would be deleted with it.' }];
    report(amqpCodes['amqp-shared-vhost'], first?.at ?? vhost.at, message, hint, {
      severity: other ? 'warning' : 'note',
      related,
    });
  }
}

function checkUsers({ environment, report }: ModelContext, { users }: Model): void {
  for (const settings of environment.settings.applications?.values() ?? []) {
    if (!settings[rabbitmqDeclares.key] || settings[rabbitmqUser.key] !== undefined) continue;
    const message = 'Without a user, "rabbitmqDeclares" has no effect.';
    report(
      codes['ignored-setting'],
      placeOf(settings as typeof settings & Placed, rabbitmqDeclares.key),
      message,
      'Set "rabbitmqUser".',
    );
  }
  for (const { name, owner, uses } of users) {
    if (name === environment.get(rabbitmqSetting)?.username) {
      const message = `${quote(owner.name)} has the user ${quote(name)}, and Terraform logs in as that user. Replacing its permissions would lock Terraform out.`;
      report(codes['invalid-config'], owner.at, message, 'Give the application a user of its own.');
    }
    for (const { kind, queue, operation } of uses) {
      if (kind !== 'answer' && !(queue && operation.action === 'send')) continue;
      const message = `User ${quote(name)} publishes through the default exchange, and so can reach every queue of the virtual host.`;
      const hint = queue
        ? 'To narrow that, name an exchange in the binding.'
        : 'None is needed. RabbitMQ has no narrower permission for sending replies.';
      report(amqpCodes['amqp-default-exchange-access'], operation.at, message, hint);
    }
  }
}

export function check(context: ModelContext, model: Model): void {
  checkVhostNames(context, model.vhosts);
  checkSharedVhosts(context, model);
  checkExchanges(context, model);
  checkQueues(context, model);
  checkPolicies(context, model);
  checkAdoption(context, model);
  checkDelivery(context, model);
  checkUnboundQueues(context, model);
  checkUsers(context, model);
  noteGuesses(context, model);
}

/** A compiled expression takes two bytes for each character, and may have 65,535. */
const longestExpression = 30_000;

export function checkPermissionSizes({ report }: ModelContext, permissions: readonly WrittenPermissions[]): void {
  for (const { user, expressions } of permissions) {
    if (expressions.every((each) => Buffer.byteLength(each.replace(/\\(.)/g, '$1')) <= longestExpression)) continue;
    const message = `The permissions of user ${quote(user.name)} list more than ${longestExpression} characters of queue names, exchange names or routing keys, which RabbitMQ cannot compile.`;
    const hint = 'Split the application, or remove its rabbitmqUser and grant by a pattern of your own.';
    report(amqpCodes['amqp-permission-size'], user.owner.at, message, hint);
  }
}
