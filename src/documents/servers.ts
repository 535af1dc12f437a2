import { codes } from '../diagnostics/codes';
import type { Value } from '../input/value';
import { isDefined } from '../support/collections';
import { quote } from '../support/text';
import { withoutDollars } from './dollars';
import type { Operation, SecurityScheme, Server, Application } from './model';
import { itemsOf, readBindings, type ReadingOptions } from './reading';

export function readServer(source: Value, name: string, options: ReadingOptions): Server {
  const written = source.has('host') ? source.get('host') : source.get('url');
  const pathname = (source.get('pathname').text ?? '').replace(/^(?=[^/])/, '/');
  const variables = source.get('variables').lenient();
  const valueOf = (variable: string): string | undefined =>
    options.variables.get(variable) ?? variables.get(variable).get('default').text;
  const template = withoutDollars(
    `${written.text?.trim() ?? ''}${pathname}`,
    (variable, fallback) => valueOf(variable) ?? fallback,
  );
  const filled = template.replace(/\$?\{([^{}]+)\}/g, (whole, variable: string) => valueOf(variable) ?? whole);
  const [, scheme, login, host = '', path = ''] =
    /^(?:([a-z][a-z0-9+.-]*):\/\/)?(.*@)?([^/]*)(.*)$/is.exec(filled) ?? [];
  if (login !== undefined) {
    const message = `The URL of server ${quote(name)} contains a user name or password, which is not used and is left out of the output.`;
    source.report(
      codes['server-login'],
      written.keyAt,
      message,
      'Remove the login from the URL, and change the password if it is a real one.',
    );
  }
  const writtenProtocol = (source.get('protocol').text ?? scheme ?? '').trim().toLowerCase();
  return {
    name,
    protocol: options.officialProtocol(writtenProtocol),
    writtenProtocol,
    url: `${scheme ? `${scheme}://` : ''}${host}${path}`,
    scheme: scheme?.toLowerCase(),
    host,
    path,
    urlAt: written.at,
    bindings: readBindings(source, 'server', options),
    at: source.at,
    source,
  };
}

function scheme(source: Value, name: string, scopes: Value): SecurityScheme | undefined {
  const type = source.get('type').text;
  if (type === undefined) return undefined;
  return { name, type, scopes: itemsOf(scopes).flatMap((scope) => scope.text ?? []), at: source.at, source };
}

/** The schemes that a server or an operation lists. Call it only if a resource depends on them. */
export function securityOf(owner: Server | Operation, application: Application): SecurityScheme[] {
  const defined = application.source.get('components').get('securitySchemes');
  return itemsOf(owner.source.get('security'))
    .flatMap((item) => {
      const type = item.get('type').text;
      if (type !== undefined) return [scheme(item, item.hops.at(-1)?.pointer.at(-1) ?? type, item.get('scopes'))];
      // 2.x maps the names of schemes to their scopes.
      return item.entries().map((scopes) => {
        if (!defined.has(scopes.key)) {
          const hint = 'Define it under components.securitySchemes.';
          scopes.report(codes['broken-ref'], scopes.keyAt, `There is no security scheme ${quote(scopes.key)}.`, hint);
        }
        return scheme(defined.get(scopes.key), scopes.key, scopes);
      });
    })
    .filter(isDefined);
}
