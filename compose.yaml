# docker compose up                      tipjar on Azurite, at http://127.0.0.1:3000
# docker compose --profile cluster up    also two replicas (ports 3001 and 3002), Redis and two workers

x-environment: &environment
  AZURE_STORAGE_CONNECTION_STRING: DefaultEndpointsProtocol=http;AccountName=tipjar;AccountKey=${AZURITE_KEY:-bG9jYWwtb25seQ==};BlobEndpoint=http://azurite:10000/tipjar
  TIPJAR_API_KEYS: ${TIPJAR_API_KEYS:-}
  # Safe only while every port below is published on 127.0.0.1. Set TIPJAR_API_KEYS before changing that.
  TIPJAR_ALLOW_OPEN: 'true'

x-tipjar: &tipjar
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    azurite: { condition: service_healthy }

x-cluster: &cluster
  <<: *tipjar
  profiles: [cluster]
  environment:
    <<: *environment
    TIPJAR_CONTAINER: tipjar-cluster
    REDIS_URL: redis://redis:6379

services:
  tipjar:
    <<: *tipjar
    environment: *environment
    ports: ['127.0.0.1:3000:3000']
    volumes: ['tipjar:/data']

  azurite:
    image: mcr.microsoft.com/azure-storage/azurite:3.35.0
    command: azurite-blob --blobHost 0.0.0.0 --location /data --skipApiVersionCheck --disableProductStyleUrl --disableTelemetry --silent
    environment:
      AZURITE_ACCOUNTS: tipjar:${AZURITE_KEY:-bG9jYWwtb25seQ==}
    healthcheck:
      test: [CMD, node, -e, "require('net').connect(10000, '127.0.0.1', () => process.exit())"]
      interval: 2s
      retries: 30
    restart: unless-stopped
    volumes: ['azurite:/data']

  # One service each: replicas of one service that share a range of host ports can fail with "port is already allocated".
  replica-1:
    <<: *cluster
    ports: ['127.0.0.1:3001:3000']

  replica-2:
    <<: *cluster
    ports: ['127.0.0.1:3002:3000']

  worker:
    <<: *cluster
    command: worker
    deploy: { replicas: 2 }
    healthcheck: { disable: true }

  redis:
    image: redis:7-alpine
    profiles: [cluster]
    # Jobs live in Blob storage, so Redis need keep nothing.
    command: [redis-server, --save, '', --maxmemory-policy, noeviction]
    restart: unless-stopped

volumes:
  tipjar:
  azurite:
