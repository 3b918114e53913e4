# POSTGRES_PASSWORD=… docker compose -f deploy/compose.yaml up --build --scale solver=2
name: factord

x-factord: &factord
  build: { context: .., dockerfile: deploy/Dockerfile }
  restart: unless-stopped
  # Longer than FACTORD_DRAIN_SECONDS, so that runs can save their work.
  stop_grace_period: 40s
  depends_on:
    postgres: { condition: service_healthy }
  environment:
    DATABASE_URL: postgresql://factord:${POSTGRES_PASSWORD:?choose a password of letters and digits}@postgres/factord
    FACTORD_BLOB_URL: file:/data/blobs
  volumes: ["blobs:/data"]

services:
  api:
    <<: *factord
    command: [api]
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:50051:50051"]
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then((reply) => process.exit(+!reply.ok))"]
  solver:
    <<: *factord
    command: [solver]
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: factord
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password of letters and digits}
    volumes: ["database:/var/lib/postgresql"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, factord]
      interval: 5s

volumes:
  blobs:
  database:
