import type { PictureNode, Status } from './picture';

export interface Colours {
  readonly fill: string;
  readonly stroke: string;
}

export const ink = '#1f2328';
export const faint = '#59636e';

/** Light fills under dark text, so that a picture reads on a dark page too. */
export const palette = {
  application: { fill: '#dbeafe', stroke: '#2563eb' },
  topic: { fill: '#fef3c7', stroke: '#b45309' },
  queue: { fill: '#dcfce7', stroke: '#15803d' },
  deadLetters: { fill: '#f3f4f6', stroke: '#6b7280' },
  endpoint: { fill: '#ede9fe', stroke: '#6d28d9' },
} satisfies Record<string, Colours>;

/** In a picture of a change, colour says only what changes. */
export const statusPalette: Record<Status | 'same', Colours> = {
  added: { fill: '#dcfce7', stroke: '#15803d' },
  removed: { fill: '#fee2e2', stroke: '#b91c1c' },
  changed: { fill: '#fef3c7', stroke: '#b45309' },
  same: { fill: '#f6f8fa', stroke: '#8c959f' },
};

export const styleOf = ({ kind, holdsDeadLetters }: PictureNode): keyof typeof palette =>
  holdsDeadLetters ? 'deadLetters' : kind;
