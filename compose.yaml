# Two identical replicas behind nginx: docker compose up --build. docs/hosting.md has the settings.
name: ecophase

x-locked-down: &locked-down
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

# The image has its own health check.
x-replica: &replica
  <<: *locked-down
  build: .
  environment:
    ECOPHASE_PREFIX: ${ECOPHASE_PREFIX:-/}
    ECOPHASE_WORKERS: ${ECOPHASE_WORKERS:-2}

# nginx looks up a replica's address only when it starts, so it restarts when Compose replaces one.
x-when-healthy: &when-healthy
  condition: service_healthy
  restart: true

services:
  replica-1: *replica
  replica-2: *replica

  nginx:
    <<: *locked-down
    image: docker.io/nginxinc/nginx-unprivileged:stable-alpine
    depends_on:
      replica-1: *when-healthy
      replica-2: *when-healthy
    ports:
      - "${ECOPHASE_PUBLISH:-127.0.0.1:8050}:8080"
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/nginx.conf:ro
    tmpfs: [/tmp]
    healthcheck:
      test: [CMD, wget, --quiet, --output-document=/dev/null, "http://127.0.0.1:8080/healthz"]
      interval: 30s
      timeout: 5s
