documents: ['*.asyncapi.yaml']
environments:
  default: {}
  local: { backend: { local: { folder: state } } }
  local-absolute: { backend: { local: { folder: /var/state/ } } }
  s3: { backend: { s3: { bucket: state, region: eu-west-1 } } }
  s3-prefixed: { stackPer: application, backend: { s3: { bucket: state, keyPrefix: shop/, dynamodbTable: locks } } }
  gcs: { backend: { gcs: { bucket: state } } }
  gcs-prefixed: { backend: { gcs: { bucket: state, keyPrefix: shop/ } } }
  azurerm: { backend: { azurerm: { storageAccountName: shop, containerName: state } } }
  azurerm-prefixed: { backend: { azurerm: { storageAccountName: shop, containerName: state, keyPrefix: shop/ } } }
  http:
    backend:
      http:
        address: https://state.example.com/{stack}
        lockAddress: https://state.example.com/{stack}/lock
        unlockAddress: https://state.example.com/{stack}/unlock
  cloud: { backend: { cloud: { organization: shop } } }
  cloud-prefixed:
    {
      backend: { cloud: { organization: shop, hostname: tfe.example.com, project: messaging, workspacePrefix: shop- } },
    }
