# The variables come from docker/.env. See docs/deployment.md.
name: pulseproof

x-pulseproof: &pulseproof
  build:
    context: ..
    dockerfile: docker/Dockerfile
  env_file: .env
  environment:
    DATABASE_URL: postgres://pulseproof:${POSTGRES_PASSWORD:?}@postgres/pulseproof
    REDIS_URL: redis://redis/0
    PULSEPROOF_FILES: /files
    PULSEPROOF_SECRET_KEY: ${PULSEPROOF_SECRET_KEY:?}
    PULSEPROOF_URL: ${PULSEPROOF_URL:?}
  volumes: ["files:/files"]
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-alive: &alive
  test: [CMD-SHELL, "find alive -mmin -2 | grep -q ."]
  interval: 30s
  start_period: 60s

services:
  migrate:
    <<: *pulseproof
    command: [pulseproof, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  site:
    <<: *pulseproof
    command: [pulseproof, web, --bind, "0.0.0.0:8000"]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/health/', timeout=9)"]
      interval: 30s
      start_period: 60s

  worker:
    <<: *pulseproof
    command: [pulseproof, worker, --queues, analyses, --alive-file, alive]
    stop_grace_period: 2m
    healthcheck: *alive

  report-worker:
    <<: *pulseproof
    command: [pulseproof, worker, --queues, reports, --concurrency, "2", --alive-file, alive]
    stop_grace_period: 2m
    healthcheck: *alive

  scheduler:
    <<: *pulseproof
    command: [pulseproof, scheduler, --alive-file, alive]
    healthcheck: *alive

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: pulseproof
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, pulseproof]
      interval: 5s
      start_period: 60s

  # It holds only hints that the scheduler can send again, so it needs no volume.
  redis:
    image: redis:7
    command: [redis-server, --save, ""]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  database:
  files:
