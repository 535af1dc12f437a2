import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import type { WrittenName } from '../documents/written';
import { quote, secretParameterName, shortHash } from '../support/text';
import { concat, variable, type Text } from '../terraform/values';

const login = /(?<=^https?:\/\/)[^/?#]*@/i;
const secretParameter = new RegExp(`${secretParameterName}=[^&#]*`, 'gi');

/** The URL without its login and without the values of parameters such as `token`. It is safe to show. */
export const withoutSecrets = (url: string): string => url.replace(login, '').replace(secretParameter, '$1=');

export interface UrlUse {
  /** The start of the variables' names, such as `sns`. It is users' data: never change one that has been released. */
  readonly prefix: string;
  /** What has the URL, such as `an SNS subscription`. */
  readonly noun: string;
}

/** A valid HTTP URL with a sensitive variable in the place of each secret, so that none reaches the output. */
export function withSecretVariables(report: Report, { text, at }: WrittenName, { prefix, noun }: UrlUse): Text {
  const url = withoutSecrets(text);
  const secret = (part: string): Text => {
    const name = `${prefix}_${part}_${new URL(url).hostname}_${shortHash(url)}`.replace(/\W+/g, '_');
    const what = part === 'login' ? 'user:password' : `the value of ${quote(part)}`;
    const hint = `Give ${what} to Terraform as TF_VAR_${name}. If the secret is real, rotate it.`;
    report(
      codes['endpoint-secret'],
      at,
      `The URL ${quote(url)} contained a secret, which is left out of the output.`,
      hint,
    );
    return variable({ name, description: `A secret in the URL of ${noun}`, sensitive: true });
  };
  const hostStart = url.indexOf('//') + 2;
  // Splitting leaves the name of each secret parameter at the odd places.
  const pieces = url
    .slice(hostStart)
    .split(secretParameter)
    .map((piece, index) => (index % 2 === 0 ? piece : concat(`${piece}=`, secret(piece))));
  return concat(url.slice(0, hostStart), login.test(text) ? concat(secret('login'), '@') : '', ...pieces);
}
