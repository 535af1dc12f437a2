import { codes } from '../../diagnostics/codes';
import type { ModelContext } from '../../model/context';
import { placeOf } from '../../shapes';
import { quote } from '../../support/text';
import { mercureCodes } from './codes';
import type { Hub, Model } from './model';
import type { HubSettings } from './settings';

function checkHub({ environment, report }: ModelContext, hub: Hub, settings: HubSettings): void {
  if (!/^[a-z][a-z0-9-]{0,52}$/.test(hub.name)) {
    const at = settings.name === undefined ? placeOf(environment.settings, 'namePrefix') : placeOf(settings, 'name');
    const hint =
      'With namePrefix, it must start with a letter and have at most 53 lower-case letters, digits and dashes.';
    report(
      codes['illegal-name'],
      at,
      `${quote(hub.name)} is not a valid name for the Helm release of the Mercure hub.`,
      hint,
    );
  }
  // Without a place in a provisioned document, these would not be shown for a reference.
  const related = [{ at: hub.at, message: 'The hub is installed for this channel.' }];
  for (const at of hub.openedAt) {
    const message =
      'Anyone who reaches the Mercure hub may subscribe to every update that is not private, on any topic.';
    const hint = 'Remove this and give subscribers tokens, or publish what is confidential with private=on.';
    report(codes['public-access'], at, message, hint, { related });
  }
  for (const at of hub.ignoredAt) {
    if (settings.anonymous === false) {
      const message =
        'The document allows anonymous subscribers, but mercure.anonymous is false in asyncapi-tf.yaml, so they are refused.';
      report(
        codes['ignored-setting'],
        at,
        message,
        'Remove anonymous access from the document, or set mercure.anonymous to true.',
      );
    } else {
      const message =
        'This reference lets anyone subscribe. This run keeps the Mercure hub closed, but a run that provisions the reference opens it.';
      const hint = 'Set mercure.anonymous to true or false in asyncapi-tf.yaml, so that all runs agree.';
      report(codes['public-access'], at, message, hint, { related });
    }
  }
}

export function check(context: ModelContext, { hub, settings, topics }: Model): void {
  const provisioned = context.channels('mercure').find(({ application }) => application.provisioned);
  if (hub) checkHub(context, hub, settings);
  else if (provisioned && settings.install === undefined) {
    const message = 'No provisioned document owns a Mercure topic, so the hub must exist already.';
    const hint = 'To install it here, set x-infra.owned to true, or mercure.install in asyncapi-tf.yaml.';
    context.report(codes['not-owned'], provisioned.at, message, hint);
  }
  for (const { address, action, channel } of topics.filter((topic) => /^(\*|\{\+[^{}]+\})$/.test(topic.address))) {
    const message = `${quote(address)} lets the application ${action} on every topic of the hub.`;
    const hint = 'Start the address with the part that its topics share.';
    context.report(mercureCodes['mercure-every-topic'], channel.addressAt, message, hint);
  }
}
