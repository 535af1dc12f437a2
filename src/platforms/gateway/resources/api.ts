import type { Position } from '../../../diagnostics/position';
import type { Filter, FlowNode } from '../../../flow/graph';
import type { ResourceContext } from '../../../model/resource-context';
import { getOrAdd, sortedUnique } from '../../../support/collections';
import { shortHash } from '../../../support/text';
import type { Resource, ResourceSpec } from '../../../terraform/resource';
import type { ArgumentsOf, Exactly } from '../../../terraform/types';
import { block, call, concat, type Text } from '../../../terraform/values';
import { serviceRole, type ServiceRole } from '../../aws-common/iam/identities';
import { keyPermissions } from '../../aws-common/keys';
import { inRegion, localArn } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import type { Queue } from '../../aws/model/queues';
import type { BuiltQueue } from '../../aws/resources/queues';
import type { Api, Destination, Guard, Route } from '../model/apis';
import type { Lambda } from '../settings';
import { buildAccessLog } from './access-logs';

export type Integration = Resource<'aws_apigatewayv2_integration'>;
type Wiring = Pick<ResourceSpec, 'key' | 'at' | 'owner' | 'isWiring'>;
type IntegrationArguments = Omit<ArgumentsOf<'aws_apigatewayv2_integration'>, 'api_id'>;

const authorizationTypes = { none: 'NONE', iam: 'AWS_IAM', lambda: 'CUSTOM', jwt: 'JWT' };

export const urlNode = (context: ResourceContext, name: string, at: Position): FlowNode =>
  context.node({ type: 'url', kind: 'endpoint', noun: 'HTTP endpoint', name, at });

/** An API while its parts are added. They are all wiring, and other stacks find the API itself by its name. */
export class ApiResources {
  readonly id: Text;
  readonly url: Text;
  private readonly parts = new Set<Resource>();
  private readonly roles = new Map<Queue, ServiceRole>();

  constructor(
    readonly context: ResourceContext,
    readonly api: Api,
    readonly queueOf: (queue: Queue) => BuiltQueue,
    routeSelection?: string,
  ) {
    const { protocol, name, owner, at, stage, settings } = api;
    const key = [protocol, name];
    const identity = {
      name: context.environment.physicalName(name),
      protocol_type: protocol === 'ws' ? 'WEBSOCKET' : 'HTTP',
    };
    const resource = context.resource({
      type: 'aws_apigatewayv2_api',
      key,
      at,
      owner,
      args: { ...identity, route_selection_expression: routeSelection, tags: tagsFor(context, settings.tags) },
      elsewhere(attribute) {
        const id = call('one', context.data('aws_apigatewayv2_apis', key, identity).attribute('ids'));
        if (attribute === 'id') return id;
        // No other attribute is used.
        return attribute === 'api_endpoint'
          ? context.data('aws_apigatewayv2_api', key, { api_id: id }).attribute(attribute)
          : undefined;
      },
    });
    this.id = resource.attribute('id');
    this.url = concat(resource.attribute('api_endpoint'), stage === '$default' ? '' : `/${stage}`);
  }

  /** What IAM calls the part of the API at this path, which starts with a stage. */
  arn(path: string): Text {
    return localArn(this.context, 'execute-api', concat(this.id, `/${path}`));
  }

  /** Where messages pass through the API. */
  node(name: string, noun: string, at: Position): FlowNode {
    const { protocol: type, owner, settings } = this.api;
    const tags = tagsFor(this.context, settings.tags) ?? new Map<string, string>();
    return this.context.node({ type, kind: 'topic', noun, name, at, owner, tags, hasFixedName: true });
  }

  destinationNode(to: Destination, at: Position): FlowNode {
    if (to.kind === 'queue') return this.queueOf(to.queue).node;
    if (to.kind === 'url') return urlNode(this.context, to.url, at);
    return this.context.node({ type: 'lambda', kind: 'endpoint', noun: 'Lambda function', name: to.arn.text, at });
  }

  /** Adds a route to the flow. The receivers of a queue are connected where they get their right to it. */
  connect(from: FlowNode, route: Route, to: Destination, needs: readonly Resource[], filter?: Filter): void {
    const node = this.destinationNode(to, route.at);
    for (const { channel, at } of to.kind === 'queue' ? [] : route.receivers)
      this.context.use(channel.application, 'receive', node, { at });
    this.context.connect({ kind: 'route', from, to: node, at: route.at, filter, needs });
  }

  wiring(key: readonly string[], at = this.api.at): Wiring {
    return { key: [this.api.protocol, this.api.name, ...key], at, owner: this.api.owner, isWiring: true };
  }

  /** Has the stage wait for the resource. */
  part<R extends Resource>(resource: R): R {
    this.parts.add(resource);
    return resource;
  }

  integration<A extends IntegrationArguments>(
    { integrationKey }: Route,
    args: Exactly<A, IntegrationArguments>,
    options: Partial<Pick<ResourceSpec, 'at' | 'dependsOn' | 'replaceTriggeredBy'>> = {},
  ): Integration {
    const known: IntegrationArguments = args;
    return this.part(
      this.context.sharedResource({
        type: 'aws_apigatewayv2_integration',
        ...this.wiring(integrationKey),
        ...options,
        args: { api_id: this.id, ...known },
        // AWS refuses to delete an integration that a route points to, so the route must move first.
        createBeforeDestroy: true,
      }),
    );
  }

  route(
    { key, at, guard }: Route,
    integration: Integration,
    args: Pick<ArgumentsOf<'aws_apigatewayv2_route'>, 'request_parameter' | 'route_response_selection_expression'> = {},
    dependsOn: readonly Resource[] = [],
  ): Resource<'aws_apigatewayv2_route'> {
    return this.part(
      this.context.resource({
        type: 'aws_apigatewayv2_route',
        ...this.wiring([key], at),
        args: {
          api_id: this.id,
          route_key: key,
          target: concat('integrations/', integration.attribute('id')),
          authorization_type: guard && authorizationTypes[guard.authorizer.kind],
          authorizer_id: guard && this.authorizer(guard)?.attribute('id'),
          authorization_scopes: guard?.scopes.length ? guard.scopes : undefined,
          ...args,
        },
        dependsOn,
      }),
    );
  }

  private authorizer({ authorizer, name, identitySource }: Guard): Resource<'aws_apigatewayv2_authorizer'> | undefined {
    if (name === undefined) return undefined;
    const lambda = authorizer.kind === 'lambda' ? this.invoke(authorizer) : undefined;
    // A cached approval would apply to every route of the API.
    const onHttp = {
      authorizer_payload_format_version: '2.0',
      enable_simple_responses: true,
      authorizer_result_ttl_in_seconds: 0,
    };
    return this.part(
      this.context.sharedResource({
        type: 'aws_apigatewayv2_authorizer',
        ...this.wiring([name]),
        args: {
          api_id: this.id,
          name,
          identity_sources: identitySource === undefined ? undefined : [identitySource],
          authorizer_type: lambda ? 'REQUEST' : 'JWT',
          authorizer_uri: lambda?.uri,
          ...(lambda && this.api.protocol === 'http' && onHttp),
          jwt_configuration:
            authorizer.kind === 'jwt'
              ? block({ issuer: authorizer.issuer, audience: sortedUnique(authorizer.audience) })
              : undefined,
        },
        dependsOn: lambda ? [lambda.permission] : [],
        // As with an integration.
        createBeforeDestroy: true,
      }),
    );
  }

  /** Lets the API call a function, and gives the URI by which it does. */
  private invoke({ arn }: Lambda): { uri: string; permission: Resource } {
    const { text, partition, region, resource } = arn;
    const [, name = '', qualifier] = resource.split(':');
    const { region: ownRegion, ...placing } = inRegion(this.context, region);
    const permission = this.context.sharedResource({
      type: 'aws_lambda_permission',
      ...placing,
      ...this.wiring([name, shortHash(text)]),
      args: {
        statement_id: concat('apigateway-', this.id),
        action: 'lambda:InvokeFunction',
        function_name: text.split(':').slice(0, 7).join(':'),
        qualifier,
        principal: 'apigateway.amazonaws.com',
        source_arn: this.arn('*'),
        region: ownRegion,
      },
    });
    return {
      uri: `arn:${partition}:apigateway:${region}:lambda:path/2015-03-31/functions/${text}/invocations`,
      permission,
    };
  }

  lambdaIntegration(route: Route, lambda: Lambda): Integration {
    const { uri, permission } = this.invoke(lambda);
    const args = {
      integration_type: 'AWS_PROXY',
      integration_method: 'POST',
      integration_uri: uri,
      payload_format_version: this.api.protocol === 'http' ? '2.0' : undefined,
    };
    return this.integration(route, args, { dependsOn: [permission] });
  }

  /** The role with which the API sends to a queue, and to nothing else. */
  roleFor(queue: Queue): ServiceRole {
    return getOrAdd(this.roles, queue, () => {
      const permissions = [
        { actions: ['sqs:SendMessage'], resource: this.queueOf(queue).arn },
        ...keyPermissions(this.context, 'send', [queue.settings.kmsKey]),
      ];
      const { key, at, owner } = this.wiring([queue.id]);
      return serviceRole(this.context, { key, at, owner, service: 'apigateway.amazonaws.com', permissions });
    });
  }

  /** Adds the stage. It waits for every part, so that no route opens before its authorizer is in place. */
  deploy(): Resource {
    const { throttle, tags } = this.api.settings;
    return this.context.resource({
      type: 'aws_apigatewayv2_stage',
      ...this.wiring([]),
      args: {
        api_id: this.id,
        name: this.api.stage,
        auto_deploy: true,
        access_log_settings: buildAccessLog(this.context, this.api),
        default_route_settings:
          throttle && block({ throttling_rate_limit: throttle.rate, throttling_burst_limit: throttle.burst }),
        tags: tagsFor(this.context, tags),
      },
      dependsOn: [...this.parts],
    });
  }
}
