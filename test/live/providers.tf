# Fill the mirror that the live tests read with:
#   terraform -chdir=test/live providers mirror ~/.cache/asyncapi-tf/providers
terraform {
  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "5.100.0"
    }
    google = {
      source  = "hashicorp/google"
      version = "7.45.0"
    }
    helm = {
      source  = "hashicorp/helm"
      version = "3.1.2"
    }
    kafka = {
      source  = "mongey/kafka"
      version = "0.13.1"
    }
    local = {
      source  = "hashicorp/local"
      version = "2.9.0"
    }
    rabbitmq = {
      source  = "cyrilgdn/rabbitmq"
      version = "1.10.1"
    }
    schemaregistry = {
      source  = "cultureamp/schemaregistry"
      version = "1.6.0"
    }
    solacebroker = {
      source  = "solaceproducts/solacebroker"
      version = "1.3.0"
    }
  }
}
