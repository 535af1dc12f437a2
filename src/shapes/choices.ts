import { flag, text } from './scalars';
import { refined, shape, type Shape } from './shape';

/** A name, or `true` for the one that is derived, or `false` for none. */
export const flagOrText: Shape<string | boolean> = shape(
  { type: ['boolean', 'string'] },
  (value) => flag.read(value.silent()) ?? text.read(value),
);

/** Generators write `""` for what is not set. */
export const filled: Shape<string> = refined(text, (written) => (written.trim() === '' ? undefined : written));
