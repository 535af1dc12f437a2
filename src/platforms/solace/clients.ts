import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Application } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { deriveName, type NameRule } from '../../model/names';
import { getOrAdd } from '../../support/collections';
import { quote } from '../../support/text';
import { logicalName, type Resource } from '../../terraform/resource';
import { variable } from '../../terraform/values';
import { importIdOf } from './provider';
import { solaceSetting, solaceUsername } from './settings';

const profileNames: NameRule = {
  noun: 'ACL profile',
  illegal: /[^\w-]/u,
  maxLength: 32,
  alphabet: 'letters, digits, _ and -',
};

export interface Client {
  readonly username: string;
  readonly aclProfile: string;
  /** Both absent where the configuration leaves clients to someone else. */
  readonly profile?: Resource;
  readonly login?: Resource;
}

/** The ACL profiles and client usernames of one VPN. An application may do nothing that it is not allowed here. */
export class Clients {
  private readonly byApplication = new Map<string, Client>();
  private readonly byUsername = new Map<string, Application>();

  constructor(
    private readonly context: BuildContext,
    private readonly vpn: string,
  ) {}

  of(application: Application): Client {
    return getOrAdd(this.byApplication, application.name, () => this.create(application));
  }

  /** Returns what the permission rests on. */
  allow(application: Application, action: 'publish' | 'subscribe', topic: string, at: Position): Resource[] {
    const { context, vpn } = this;
    const { aclProfile, profile, login } = this.of(application);
    if (!profile || !login) return [];
    const type = `solacebroker_msg_vpn_acl_profile_${action}_topic_exception`;
    const key = [vpn, application.name, topic];
    const exception =
      context.findResource(type, key) ??
      context.resource({
        type,
        key,
        at,
        owner: application.name,
        isWiring: true,
        args: {
          msg_vpn_name: vpn,
          acl_profile_name: aclProfile,
          [`${action}_topic_exception`]: topic,
          [`${action}_topic_exception_syntax`]: 'smf',
        },
        dependsOn: [profile],
        importId: importIdOf(vpn, aclProfile, 'smf', topic),
      });
    return [login, exception];
  }

  private create(application: Application): Client {
    const { context, vpn } = this;
    const { environment } = context;
    const { name, at } = application;
    const { clients = true, passwords = true, clientProfile } = environment.get(solaceSetting) ?? {};
    const username = environment.forApplication(name, solaceUsername) ?? environment.physicalName(name);
    const aclProfile = deriveName(environment.physicalName(name), profileNames);
    context.expose(name, 'clients', vpn, { username, aclProfile: clients ? aclProfile : undefined });
    if (!clients) return { username, aclProfile };
    this.check(application, username, aclProfile);

    const common = { key: [vpn, name], at, owner: name };
    const profile = context.resource({
      type: 'solacebroker_msg_vpn_acl_profile',
      ...common,
      args: {
        msg_vpn_name: vpn,
        acl_profile_name: aclProfile,
        client_connect_default_action: 'allow',
        publish_topic_default_action: 'disallow',
        subscribe_topic_default_action: 'disallow',
      },
      importId: importIdOf(vpn, aclProfile),
    });
    const password = variable({
      name: `solace_password_${logicalName([name]).replaceAll('-', '_')}`,
      description: `The password with which ${name} connects to Solace.`,
      sensitive: true,
    });
    const login = context.resource({
      type: 'solacebroker_msg_vpn_client_username',
      ...common,
      args: {
        msg_vpn_name: vpn,
        client_username: username,
        enabled: true,
        password: passwords ? password : undefined,
        acl_profile_name: aclProfile,
        client_profile_name: clientProfile,
      },
      dependsOn: [profile],
      importId: importIdOf(vpn, username),
    });
    return { username, aclProfile, profile, login };
  }

  /** The provider creates by overwriting, so a name that is taken would change someone else's client without a word. */
  private check(application: Application, username: string, aclProfile: string): void {
    const { report } = this.context;
    const { name, at } = application;
    if (username === 'default' || aclProfile === 'default') {
      const message = `${quote(name)} would take over the client username or ACL profile "default", which every VPN has.`;
      report(codes['illegal-name'], at, message, 'Choose another name, in x-infra.application or solaceUsername.');
    }
    const other = getOrAdd(this.byUsername, username, () => application);
    if (other === application) return;
    const message = `${quote(name)} and ${quote(other.name)} would both have the client username ${quote(username)}.`;
    report(
      codes['name-collision'],
      at,
      message,
      'Give each a solaceUsername of its own, or set solace.clients to false.',
      {
        related: [{ at: other.at, message: 'The other is here.' }],
      },
    );
  }
}
