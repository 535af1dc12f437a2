import { endpointUrl, providerVersion } from '../../config/common';
import { setting } from '../../config/settings';
import { codes } from '../../diagnostics/codes';
import { anyJson, described, flag, listOf, mapOf, matching, object, oneOf, placeOf, refined, text } from '../../shapes';
import type { Read } from '../../shapes';
import { own } from '../../support/collections';
import { quote } from '../../support/text';

/** The latest release of the chart before 1.0, whose hub takes other claims. */
export const chartVersion = '0.24.2';

const label = '[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?';
const kubernetesName = matching(new RegExp(`^${label}$`), 'lower-case letters, digits and dashes');
const hostName = matching(
  new RegExp(`^${label}(\\.${label})*$`),
  'a name of lower-case letters, digits, dashes and dots',
);
const origins = listOf(matching(/^https?:\/\/[\w.:[\]-]+$/, 'an origin such as https://example.com, without a path'));

/** Values of the chart that would put a secret in the output, or undo what is set here. */
const reservedValues = {
  publisherJwtKey: 'Set the Terraform variable mercure_publisher_jwt_key.',
  subscriberJwtKey: 'Set the Terraform variable mercure_subscriber_jwt_key.',
  license: 'It is a secret. Pass it from a Kubernetes secret through extraEnvs.',
  existingSecret: "Remove it: it would replace the hub's keys and directives.",
  extraDirectives: 'Use mercure.directives.',
  dev: 'Remove it: it opens the hub to anyone.',
};

const chartValues = refined(mapOf(anyJson), (values, { report }) => {
  for (const key of values.keys()) {
    const hint = own(reservedValues, key);
    if (hint)
      report(codes['invalid-config'], placeOf(values, key), `The value ${quote(key)} cannot be set here.`, hint);
  }
  return values;
});

const hub = object({
  install: described('Whether the hub is installed. Default: true if a provisioned document sends.', flag),
  name: described(
    'The name of the Helm release, after namePrefix. Changing it replaces the hub. Default: mercure.',
    kubernetesName,
  ),
  namespace: described(
    'The Kubernetes namespace, which is created if it is missing. Changing it replaces the hub. Default: mercure.',
    kubernetesName,
  ),
  chartVersion: described(
    `The exact version of the Helm chart, below 1.0. Default: ${chartVersion}.`,
    matching(/^0\.\d+\.\d+$/, 'an exact version below 1.0, because later hubs expect different claims'),
  ),
  repository: described(
    'A mirror of the chart repository.',
    matching(/^(https?|oci):\/\/[^\s@/]+(\/\S*)?$/, 'an http, https or oci URL without a login'),
  ),
  kubeconfig: described("An absolute path, or one that starts with ~. Default: the provider's KUBE_CONFIG_PATH.", text),
  kubeContext: described("Default: the provider's KUBE_CTX, else the current context.", text),
  providerVersion,
  jwtAlgorithm: described(
    'The algorithm with which tokens are signed. With RS and ES, the two key variables hold public keys in PEM format. Default: HS256.',
    oneOf('HS256', 'HS384', 'HS512', 'RS256', 'RS384', 'RS512', 'ES256', 'ES384', 'ES512'),
  ),
  anonymous: described('Whether subscribers need no token. Default: only if a document says so.', flag),
  corsOrigins: described('The web pages that may connect from a browser.', origins),
  publishOrigins: described('The web pages that may publish with a token in a cookie.', origins),
  storage: described(
    'The size of the volume for the history from which subscribers catch up, or none. Default: 1Gi.',
    matching(/^(none|[1-9]\d*[MGT]i)$/, 'a size such as 5Gi, or none'),
  ),
  ingress: described(
    'Makes the hub reachable from outside the cluster.',
    object({ host: hostName, className: hostName, tlsSecret: hostName }, { required: ['host'] }),
  ),
  url: described(
    'What the outputs give as the URL of the hub. Default: that of the ingress, else of the service.',
    endpointUrl,
  ),
  directives: described(
    'Further directives for the hub, such as "heartbeat 20s". They appear in the output, so keep secrets out of them.',
    listOf(matching(/^(?!\s*(anonymous|demo)\b)\P{Cc}+$/u, 'one line, and neither anonymous nor demo')),
  ),
  values: described(
    'Further values for the chart, which win over the generated ones. They appear in the output, so keep secrets out of them.',
    chartValues,
  ),
});

export const mercureSetting = setting('mercure', hub);
export type HubSettings = Read<typeof hub>;
