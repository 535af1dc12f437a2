import type { ResourceContext } from '../../../model/resource-context';
import type { Resource } from '../../../terraform/resource';
import { concat, type Text } from '../../../terraform/values';
import type { Model } from '../model';
import { roles, type Grant, type Member } from '../model/grants';
import { isPrincipal } from '../settings';

function memberId(context: ResourceContext, { key, identity, project, projectNumber }: Member): Text {
  if (identity !== undefined) return isPrincipal(identity) ? identity : `serviceAccount:${identity}`;
  const number =
    projectNumber ??
    context.data('google_project', ['asyncapi', ...key.slice(1)], { project_id: project }).attribute('number');
  return concat('serviceAccount:service-', number, '@gcp-sa-pubsub.iam.gserviceaccount.com');
}

function addMember(context: ResourceContext, grant: Grant, id: Text): Resource {
  const { on, at, application } = grant;
  const { name, project } = grant.target;
  const spec = { key: [name, ...grant.member.key], at, owner: application.name, isWiring: true };
  const membership = { role: roles[on], member: memberId(context, grant.member) };
  // Tables and services of one name can be in several projects.
  const inProject = { ...spec, key: [...(project === undefined ? [] : [project]), ...spec.key] };
  switch (on) {
    case 'topic':
      return context.sharedResource({
        ...spec,
        type: 'google_pubsub_topic_iam_member',
        args: { topic: id, project, ...membership },
      });
    case 'subscription':
      return context.sharedResource({
        ...spec,
        type: 'google_pubsub_subscription_iam_member',
        args: { subscription: id, project, ...membership },
      });
    case 'serviceAccount': {
      const args = { service_account_id: `projects/-/serviceAccounts/${name}`, ...membership };
      return context.sharedResource({ ...spec, type: 'google_service_account_iam_member', args });
    }
    case 'service': {
      const [location, service = ''] = name.split('/');
      const args = { project, location, name: service, ...membership };
      return context.sharedResource({ ...inProject, type: 'google_cloud_run_v2_service_iam_member', args });
    }
    case 'table': {
      const [dataset = '', table = ''] = name.split('.');
      const args = { project, dataset_id: dataset, table_id: table, ...membership };
      return context.sharedResource({ ...inProject, type: 'google_bigquery_table_iam_member', args });
    }
    case 'bucket':
    case 'objects': {
      const args = { bucket: name, ...membership };
      return context.sharedResource({
        ...spec,
        key: [...spec.key, on],
        type: 'google_storage_bucket_iam_member',
        args,
      });
    }
  }
}

/** The resource of a grant, if there is one. `id` is that of the topic or subscription that it is on. */
export function addGrant(context: ResourceContext, model: Model, needed: Grant | undefined, id: Text = ''): Resource[] {
  const grant = needed && model.grants.get(needed.id);
  return grant ? [addMember(context, grant, id)] : [];
}
