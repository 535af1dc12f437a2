import type { BuildContext } from '../../model/legacy';
import { variable } from '../../terraform/values';
import { solaceSetting } from './settings';

/** The login comes from the provider's own environment variables. Its schema demands `url` even if one is set for it. */
export function useSolace(context: BuildContext): void {
  const { url, insecureSkipVerify, providerVersion } = context.environment.get(solaceSetting) ?? {};
  const description = 'The SEMP address of the Solace broker, such as https://broker.example.com:1943.';
  context.provider({
    name: 'solacebroker',
    source: 'solaceproducts/solacebroker',
    minimumVersion: '1.3.0',
    version: providerVersion,
    args: { url: url ?? variable({ name: 'solace_url', description }), insecure_skip_verify: insecureSkipVerify },
  });
}

/** The provider splits an id at slashes and commas. The way through a buffer mends what cannot be encoded. */
export function importIdOf(...segments: string[]): () => string {
  return () => segments.map((segment) => encodeURIComponent(Buffer.from(segment).toString())).join('/');
}
