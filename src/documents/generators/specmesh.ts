import type { Value } from '../../input/value';
import type { Generator } from './generator';
import { changeAddress } from './rewriting';

const domainOf = (root: Value): string | undefined =>
  /^urn:(.+)$/.exec(root.get('id').text ?? '')?.[1]?.replaceAll(':', '.');

function topicOf(name: string, domain: string, isPublished: boolean): string {
  if (name.startsWith('/')) return name.slice(1).replaceAll('/', '.');
  return isPublished && !name.startsWith(domain) ? `${domain}.${name.replaceAll('/', '.')}` : name;
}

/** People write these documents, in the way that SpecMesh's provisioner reads them. */
export const specmesh: Generator = {
  key: 'specmesh',
  effect:
    'This is a SpecMesh document, so "publish" means that the application sends, and the topics that it sends to start with its id.',
  evidenceIn(root) {
    const isScoped = (channel: Value): boolean =>
      /(^|[./])_(public|protected|private)[./]/.test(channel.key) &&
      (channel.has('publish') || channel.has('subscribe'));
    return domainOf(root) !== undefined && root.get('channels').entries().some(isScoped) ? root.get('id') : undefined;
  },
  isFlipped: () => true,
  rewrite(channels, root) {
    const domain = domainOf(root);
    if (domain === undefined) return;
    for (const channel of channels)
      changeAddress(channel, { address: topicOf(channel.address, domain, channel.source.silent().has('publish')) });
  },
};
