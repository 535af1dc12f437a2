import { objectOf } from '../../support/json';
import { listed } from '../../support/text';
import { textOf } from '../../terraform/arguments';
import type { Draft } from '../draft';
import type { StateRow } from '../state';
import { pubsubDraft } from './draft';
import { argumentsOf, splitPath, type Found, type Kind } from './inventory';
import { pushNotCopied } from './settings';

function foundIn({ address, values, withheld }: StateRow, kind: Kind): Found {
  const { project = textOf(values.project), name = textOf(values.name) || address } = splitPath(values.id) ?? {};
  // `labels` has only those that the resource's own block gives.
  const labels = { ...objectOf(values.labels), ...objectOf(values.effective_labels) };
  // A token in a push endpoint is often sensitive, and an adopted subscription keeps the push that it has.
  const lacking = withheld.filter((argument) => argument !== 'push_config');
  const obstacle =
    lacking.length > 0 ? `The state marks ${listed(lacking, 'and')} as sensitive, so that was not read.` : undefined;
  const { args, gaps, obstacle: unreadable } = argumentsOf(kind, { ...values, labels });
  return {
    kind,
    project,
    name,
    address,
    obstacle: obstacle ?? unreadable,
    args,
    gaps: withheld.length > 0 ? [...gaps, pushNotCopied] : gaps,
  };
}

export function googleFromState(rows: readonly StateRow[]): Draft | undefined {
  const inventory = (['topic', 'subscription'] as const).flatMap((kind) =>
    rows.filter(({ type }) => type === `google_pubsub_${kind}`).map((row) => foundIn(row, kind)),
  );
  if (inventory.length === 0) return undefined;
  const draft = pubsubDraft(inventory);
  const staying = rows
    .filter(({ type }) => /^google_pubsub_(schema|\w+_iam_\w+|lite_\w+)$/.test(type))
    .map(({ address }) => ({
      subject: address,
      reason: 'Only topics and subscriptions are imported. Keep it in the old configuration.',
    }));
  return { ...draft, unexpressed: [...draft.unexpressed, ...staying] };
}
