documents: [shop.asyncapi.yaml]
profile: production
google: { project: shop-prod, projectNumber: 123456789012 }
applications:
  shop: { googleServiceAccount: runner@shop-prod.iam.gserviceaccount.com }
