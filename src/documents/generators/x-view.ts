import type { Generator } from './generator';

/** Solace's Event Portal and the Spring Cloud Stream template say with `info.x-view` whose view a 2.x document takes. */
export const xView: Generator = {
  key: 'x-view',
  effect: 'The document has "x-view: provider", so "publish" means that the application sends.',
  evidenceIn(root) {
    const view = root.get('info').get('x-view');
    return view.text === 'provider' && root.get('asyncapi').text?.trim().startsWith('2') ? view : undefined;
  },
  isFlipped: () => true,
};
