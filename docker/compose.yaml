# A lab's services. Put POSTGRES_PASSWORD, S3_ACCESS_KEY and S3_SECRET_KEY in docker/.env, which git ignores.
name: eegops

x-eegops: &eegops  # the service `mlflow` builds it for all
  image: eegops
  pull_policy: never

x-s3-keys: &s3-keys
  AWS_ACCESS_KEY_ID: ${S3_ACCESS_KEY:?set it in docker/.env}
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:?set it in docker/.env}
  AWS_ENDPOINT_URL: http://s3:9000

x-project: &project
  # The trainer and the workers must see the project at the same path. The host's .venv is hidden.
  user: "${UID:-1000}:${GID:-1000}"
  volumes: ["${EEGOPS_PROJECT:-..}:/project"]
  tmpfs: [/project/.venv]

x-any-user: &any-user  # the image has no account for the host's UID, and DVC and torch ask for the user's name
  HOME: /tmp
  USER: eegops
  DVC_SITE_CACHE_DIR: /tmp/dvc

x-often: &often {interval: 5s, timeout: 5s, retries: 30}

services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: eegops
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./databases.sql:/docker-entrypoint-initdb.d/databases.sql:ro
    ports: ["127.0.0.1:5432:5432"]
    healthcheck: {<<: *often, test: [CMD, pg_isready, -h, 127.0.0.1, -U, eegops, -d, mlflow]}
    restart: unless-stopped

  s3:
    image: versity/versitygw:v1.10.0  # a bucket is a folder of the volume
    command: [--port, ":9000", posix, /data]
    environment:
      ROOT_ACCESS_KEY_ID: ${S3_ACCESS_KEY:?set it in docker/.env}
      ROOT_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:?set it in docker/.env}
    volumes: ["objects:/data"]
    ports: ["127.0.0.1:9000:9000"]
    healthcheck: {<<: *often, test: [CMD, nc, -z, 127.0.0.1, "9000"]}
    restart: unless-stopped

  bucket:
    <<: *eegops
    command:
      - python
      - -c
      - |
        import boto3
        s3 = boto3.client("s3", region_name="us-east-1")
        if "eegops" not in [bucket["Name"] for bucket in s3.list_buckets()["Buckets"]]:
            s3.create_bucket(Bucket="eegops")
    environment: *s3-keys
    depends_on:
      s3: {condition: service_healthy}

  mlflow:
    image: eegops
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args: {TORCH_BUILD: "${TORCH_BUILD:-cpu}"}
    command: [sh, /opt/eegops/mlflow/start.sh]
    environment:
      <<: *s3-keys
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
      MLFLOW_BACKEND_STORE_URI: postgresql+psycopg2://eegops@postgres/mlflow
      MLFLOW_HOST: 0.0.0.0  # inside the container; the port is published on loopback
      MLFLOW_SERVER_ALLOWED_HOSTS: "mlflow:5000,localhost:*,127.0.0.1:*"
    working_dir: /home/eegops
    ports: ["127.0.0.1:5000:5000"]
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:5000/health')"]
    depends_on:
      postgres: {condition: service_healthy}
      bucket: {condition: service_completed_successfully}
    restart: unless-stopped

  scheduler:
    <<: *eegops
    command: [dask, scheduler, --no-dashboard]
    ports: ["127.0.0.1:8786:8786"]
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 8786))"]
    restart: unless-stopped

  worker:
    <<: [*eegops, *project]
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard, --worker-port, "8790"]
    environment: *any-user
    deploy: {replicas: 2}
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import socket; socket.create_connection((socket.gethostname(), 8790))"]
    depends_on:
      scheduler: {condition: service_healthy}
    restart: unless-stopped

  trainer:  # docker compose run --rm trainer
    <<: [*eegops, *project]
    profiles: [train]
    environment:
      <<: [*s3-keys, *any-user]
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
      MLFLOW_TRACKING_URI: http://mlflow:5000
      EEGOPS_OPTUNA_STORAGE: postgresql+psycopg2://eegops@postgres/optuna
      DASK_SCHEDULER_ADDRESS: tcp://scheduler:8786
    depends_on:
      mlflow: {condition: service_healthy}
      worker: {condition: service_healthy}

volumes:
  postgres:
  objects:
