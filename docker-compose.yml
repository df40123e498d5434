# docker compose up --scale worker=4
name: afp-planner

x-planner: &planner
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    database:
      condition: service_healthy

x-connection: &connection
  AFP_DATABASE_URL: postgresql://afp@/afp?host=/run/postgresql

services:
  database:
    image: postgres:15-bookworm
    restart: unless-stopped
    # Only containers that mount the socket's volume can connect, so access needs no password.
    network_mode: none
    environment:
      POSTGRES_USER: afp
      POSTGRES_DB: afp
      POSTGRES_HOST_AUTH_METHOD: reject
      # The image requires a value. No connection is authenticated with it.
      POSTGRES_PASSWORD: unused
    volumes:
      - database:/var/lib/postgresql/data
      - socket:/run/postgresql
    healthcheck:
      # Over TCP: while it first sets itself up, the server answers on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, afp]
      interval: 2s
      retries: 30

  api:
    <<: *planner
    command: [serve, --no-worker, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *connection
      AFP_API_KEYS: ${AFP_API_KEYS:-}
      AFP_CARRIER_KEYS: ${AFP_CARRIER_KEYS:-}
      # Before Docker Engine 28, the local network can reach a port that is published on loopback.
      # So without AFP_API_KEYS, the first start generates a key and prints it.
      AFP_API_KEY_FILE: /var/lib/afp/api-key
      AFP_ALLOW_UNAUTHENTICATED: ${AFP_ALLOW_UNAUTHENTICATED:-}
      AFP_ALLOWED_HOSTS: api,${AFP_ALLOWED_HOSTS:-}
      AFP_ROOT_PATH: ${AFP_ROOT_PATH:-}
    volumes:
      - api:/var/lib/afp
      - socket:/run/postgresql:ro
    ports:
      - 127.0.0.1:${AFP_PORT:-8000}:8000

  worker:
    <<: *planner
    command: [worker]
    environment:
      <<: *connection
      AFP_RETENTION_DAYS: ${AFP_RETENTION_DAYS:-}
      AFP_SOLVER_MEMORY_MB: ${AFP_SOLVER_MEMORY_MB:-}
    volumes:
      - socket:/run/postgresql:ro
    healthcheck:
      test: [CMD, afp, worker, --check]
      interval: 30s
      timeout: 15s
      start_period: 90s

volumes:
  api:
  database:
  socket:
