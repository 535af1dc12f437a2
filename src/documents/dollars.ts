/** `${name}`, Spring's `${name:default}` and a shell's `${name:-default}`. A default may hold a `{parameter}`. */
const placeholder = /\$\{([A-Za-z_][\w.-]*)(?::-?((?:[^{}$]|\{[^{}]*\})*))?\}/g;

/** CloudFormation's `${AWS::Region}`, Serverless's `${self:service}` and AWS IoT's `${iot:ClientId}` have no default. */
const lookUp = /^\$\{(AWS::|(self|opt|sls|ssm|cf|aws|param|iot):|env:[A-Z][A-Z\d_]*[,}])/;

/** A default may be a placeholder in turn, but no one writes more of them than this. */
const deepest = 4;

/** The text with `{name}` for each placeholder. For one that has a default, `choose` may give a value instead. */
export function withoutDollars(
  text: string,
  choose: (name: string, fallback: string) => string | undefined = () => undefined,
): string {
  let result = text;
  for (let depth = 0; depth < deepest && result.includes('${'); depth++) {
    result = result.replace(placeholder, (whole, name: string, fallback?: string) =>
      lookUp.test(whole) ? whole : ((fallback === undefined ? undefined : choose(name, fallback)) ?? `{${name}}`),
    );
  }
  return result;
}
