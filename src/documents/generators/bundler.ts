import type { Node } from '../../input/nodes';
import type { Generator } from './generator';
import { isFromOverlay } from './rewriting';

/** The value is the `$ref` that stood there, which tells it from a header or a tag of that name. */
const isOrigin = (key: string, node: Node): boolean =>
  key === 'x-origin' && node.kind === 'scalar' && /#\/|\.(ya?ml|json|avsc)#?$/i.test(node.text) && !isFromOverlay(node);

/** The official bundler. Its sources are written by hand, so an edit is not lost. */
export const bundler: Generator = {
  key: 'bundler',
  effect:
    'The bundler left "x-origin" in place of each $ref, so that key is left out of filters, tags, labels and schemas.',
  evidenceIn(root) {
    // A set is visited in the order of its additions, and holds what aliases share only once.
    const nodes = new Set(root.node && root.at.file.text.includes('x-origin') ? [root.node] : []);
    for (const node of nodes) {
      if (node.kind === 'list') for (const item of node.items) nodes.add(item);
      if (node.kind !== 'map') continue;
      for (const [key, child] of node.entries) {
        if (isOrigin(key, child)) return root.holding(child);
        nodes.add(child);
      }
    }
    return undefined;
  },
  hides: isOrigin,
};
