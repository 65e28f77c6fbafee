# Needs a .env file with four secrets; docs/deploying.md has the command that writes it.
# Any other setting in that file reaches the API and the workers too.

x-hooklane: &hooklane
  build:
    context: .
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  cap_drop: [ALL]
  env_file: .env
  environment:
    DATABASE_URL: postgres://hooklane:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres:5432/hooklane
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}@redis:6379
    HOOKLANE_ENCRYPTION_KEY: ${HOOKLANE_ENCRYPTION_KEY:?Set HOOKLANE_ENCRYPTION_KEY in .env}
    HOOKLANE_ADMIN_KEY: ${HOOKLANE_ADMIN_KEY:?Set HOOKLANE_ADMIN_KEY in .env}
    HOOKLANE_AUTO_MIGRATE: 'false'
    HOST: 0.0.0.0
    PORT: '9292'
    HOOKLANE_WORKER_PORT: '9293'

x-serving: &serving
  <<: *hooklane
  restart: unless-stopped
  # Longer than the longest request that a webhook may ask for, 60 s.
  stop_grace_period: 90s
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

x-probe: &probe
  interval: 5s
  timeout: 5s
  retries: 6
  start_period: 30s

services:
  postgres:
    image: postgres:17
    # Each process of Hooklane keeps up to HOOKLANE_DATABASE_POOL_SIZE connections.
    command: [postgres, -c, max_connections=300]
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: hooklane
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      <<: *probe
      # Over TCP, which the image opens only once it has made the database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=hooklane]

  redis:
    image: redis:7
    command:
      - redis-server
      - --appendonly
      - 'yes'
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}
    volumes: [redis:/data]
    healthcheck:
      <<: *probe
      test: [CMD-SHELL, redis-cli ping | grep PONG]

  migrate:
    <<: *hooklane
    command: [migrate]
    depends_on:
      postgres: { condition: service_healthy }

  api:
    <<: *serving
    command: [api]
    ports: ['127.0.0.1:9292:9292']
    healthcheck:
      <<: *probe
      test:
        - CMD
        - node
        - -e
        - fetch('http://127.0.0.1:' + process.env.PORT + '/readyz').then((r) => process.exit(Number(!r.ok)))

  # docker compose up --detach --scale worker=4
  worker:
    <<: *serving
    command: [worker]
    healthcheck:
      <<: *probe
      test:
        - CMD
        - node
        - -e
        - fetch('http://127.0.0.1:' + process.env.HOOKLANE_WORKER_PORT + '/readyz').then((r) => process.exit(Number(!r.ok)))

volumes:
  postgres:
  redis:
