documents: [billing.asyncapi.yaml]
profile: production
environments:
  msk:
    kafka: { clusterArn: 'arn:aws:kafka:eu-west-1:111111111111:cluster/main/abc-123-2', schemaRegistry: false }
    applications:
      billing: { awsRole: billing-task }
  confluent:
    kafka:
      principal: sa-abc123
      confluent: { clusterId: lkc-abc123, restEndpoint: 'https://kafka.example.com' }
      schemaRegistry:
        url: https://registry.example.com
        crn: crn://confluent.cloud/organization=abc123/environment=env-abc123/schema-registry=lsrc-abc123
