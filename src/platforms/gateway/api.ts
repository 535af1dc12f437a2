import type { Position } from '../../diagnostics/position';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { layered, type Read } from '../../shapes';
import { quote, shortHash } from '../../support/text';
import type { Resource, ResourceSpec } from '../../terraform/resource';
import { block, call, concat, type Arguments, type Text } from '../../terraform/values';
import { serviceRole } from '../aws-common/iam/identities';
import { localArn } from '../aws-common/provider';
import { tagsFor, type Tags } from '../aws-common/tags';
import { keyPermissions } from '../aws/access';
import type { BuiltQueue } from '../aws/sqs/resources';
import { gatewayCodes } from './codes';
import type { GatewayProtocol } from './serving';
import { gatewayApi, type Lambda } from './settings';

export interface ApiSpec {
  readonly protocol: GatewayProtocol;
  readonly name: string;
  readonly owner: string;
  readonly stage: string;
  readonly at: Position;
  readonly routeSelection?: string;
}

type PartKind = 'authorizer' | 'integration' | 'integration_response' | 'route' | 'route_response';
type PartOptions = Pick<ResourceSpec, 'dependsOn' | 'replaceTriggeredBy'> & { readonly at?: Position };

const quotas: Partial<Record<PartKind, number>> = { authorizer: 10, integration: 300, route: 300 };

/** An API while its parts are added. They are all wiring, and other stacks find the API itself by its name. */
export class Api {
  readonly subject: string;
  readonly resource: Resource;
  private readonly settings: Read<typeof gatewayApi.shape>;
  private readonly tags?: Tags;
  private readonly parts: Resource[] = [];

  constructor(
    readonly context: BuildContext,
    readonly spec: ApiSpec,
  ) {
    const { protocol, name, owner, at, routeSelection } = spec;
    this.subject = `${protocol === 'ws' ? 'WebSocket' : 'HTTP'} API ${quote(name)}`;
    this.settings = context.environment.tune(gatewayApi, [name], at, layered(at));
    this.tags = tagsFor(context, this.settings.tags);
    const key = [protocol, name];
    const identity = {
      name: context.environment.physicalName(name),
      protocol_type: protocol === 'ws' ? 'WEBSOCKET' : 'HTTP',
    };
    if (identity.name.length > 128) {
      const message = `With namePrefix, the name of ${this.subject} is longer than the 128 characters that AWS allows.`;
      context.report(gatewayCodes['gateway-limit'], at, message, 'Shorten namePrefix.');
    }
    this.resource = context.resource({
      type: 'aws_apigatewayv2_api',
      key,
      at,
      owner,
      args: { ...identity, route_selection_expression: routeSelection, tags: this.tags },
      elsewhere(attribute) {
        const id = call('one', context.data('aws_apigatewayv2_apis', key, identity).attribute('ids'));
        return attribute === 'id' ? id : context.data('aws_apigatewayv2_api', key, { api_id: id }).attribute(attribute);
      },
    });
  }

  get url(): Text {
    const { stage } = this.spec;
    return concat(this.resource.attribute('api_endpoint'), stage === '$default' ? '' : `/${stage}`);
  }

  /** What IAM calls the part of the API at this path, which starts with a stage. */
  arn(path: string): Text {
    return localArn(this.context, 'execute-api', concat(this.resource.attribute('id'), `/${path}`));
  }

  /** Where messages pass through the API. */
  node(name: string, noun: string, at: Position): FlowNode {
    const { protocol: type, owner } = this.spec;
    return this.context.node({
      type,
      kind: 'topic',
      noun,
      name,
      at,
      owner,
      tags: this.tags ?? new Map(),
      hasFixedName: true,
    });
  }

  /** Adds a part, unless one of that kind and key is there. */
  part(kind: PartKind, key: readonly string[], args: Arguments, options: PartOptions = {}): Resource {
    const type = `aws_apigatewayv2_${kind}`;
    const known = this.context.findResource(type, [...this.resource.spec.key, ...key]);
    if (known) return known;
    // AWS deletes neither while a route points to it, so the route must move first.
    const createBeforeDestroy = kind === 'authorizer' || kind === 'integration' || undefined;
    const part = this.wiring(
      type,
      key,
      { api_id: this.resource.attribute('id'), ...args },
      { ...options, createBeforeDestroy },
    );
    this.parts.push(part);
    return part;
  }

  route(routeKey: string, integration: Resource, args: Arguments, at: Position): Resource {
    const target = concat('integrations/', integration.attribute('id'));
    const response = this.context.findResource('aws_apigatewayv2_integration_response', integration.spec.key);
    return this.part(
      'route',
      [routeKey],
      { route_key: routeKey, target, ...args },
      { at, dependsOn: response ? [response] : [] },
    );
  }

  /** Lets the API call a function, and gives the URI by which it does. */
  invoke({ arn }: Lambda): { uri: string; permission: Resource } {
    const { text, partition, region, resource } = arn;
    const [, name = '', qualifier] = resource.split(':');
    const key = [name, shortHash(text)];
    const permission =
      this.context.findResource('aws_lambda_permission', [...this.resource.spec.key, ...key]) ??
      this.wiring('aws_lambda_permission', key, {
        statement_id: concat('apigateway-', this.resource.attribute('id')),
        action: 'lambda:InvokeFunction',
        function_name: text.split(':').slice(0, 7).join(':'),
        qualifier,
        principal: 'apigateway.amazonaws.com',
        source_arn: this.arn('*'),
        region,
      });
    return {
      uri: `arn:${partition}:apigateway:${region}:lambda:path/2015-03-31/functions/${text}/invocations`,
      permission,
    };
  }

  /** The role with which the API sends to a queue, and to nothing else. */
  roleFor({ queue, arn, settings }: BuiltQueue): { role: Resource; policy: Resource } {
    const { context } = this;
    const { owner, at } = this.spec;
    const key = [...this.resource.spec.key, queue.id];
    const [role, policy] = ['aws_iam_role', 'aws_iam_role_policy'].map((type) => context.findResource(type, key));
    if (role && policy) return { role, policy };
    const permissions = [
      { actions: ['sqs:SendMessage'], resource: arn },
      ...keyPermissions(context, 'send', [settings.kmsKey]),
    ];
    return serviceRole(context, { key, service: 'apigateway.amazonaws.com', permissions, owner, at });
  }

  /** Adds the stage. It waits for every part, so that the door never opens before its authorizer is in place. */
  deploy(): Resource {
    this.checkQuotas();
    const { throttle } = this.settings;
    const args = {
      api_id: this.resource.attribute('id'),
      name: this.spec.stage,
      auto_deploy: true,
      default_route_settings:
        throttle && block({ throttling_rate_limit: throttle.rate, throttling_burst_limit: throttle.burst }),
      tags: this.tags,
    };
    return this.wiring('aws_apigatewayv2_stage', [], args, { dependsOn: this.parts });
  }

  private wiring(type: string, key: readonly string[], args: Arguments, options: Partial<ResourceSpec> = {}): Resource {
    const { owner, at } = this.spec;
    const fullKey = [...this.resource.spec.key, ...key];
    return this.context.resource({ ...options, type, key: fullKey, args, at: options.at ?? at, owner, isWiring: true });
  }

  private checkQuotas(): void {
    for (const [kind, quota] of Object.entries(quotas)) {
      const count = this.parts.filter(({ spec }) => spec.type === `aws_apigatewayv2_${kind}`).length;
      if (count <= quota) continue;
      const isFirm = kind === 'integration';
      this.context.report(
        gatewayCodes['gateway-limit'],
        this.spec.at,
        `${this.subject} has ${count} ${kind}s, and AWS allows ${quota}${isFirm ? '' : ' by default'}.`,
        isFirm ? 'Split the application.' : 'Have AWS raise the quota, or split the application.',
        { severity: isFirm ? 'error' : 'warning' },
      );
    }
  }
}
