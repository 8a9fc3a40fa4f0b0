# Three coordinators and any number of workers on one machine. deploy/up builds
# the image, makes the token and starts this file.

x-common: &common
  image: ${LUDOLPH_IMAGE:-ludolph:local}
  restart: unless-stopped
  stop_grace_period: 1m # workers hand their results over
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  secrets: [token]
  # The name of a coordinator that is down must fail at once, and not be put to
  # outside resolvers. Remove this to reach an outside store by name.
  dns: [127.0.0.1]
  environment:
    LUDOLPH_TOKEN_FILE: /run/secrets/token
    LUDOLPH_JOIN: coordinator1:31415,coordinator2:31415,coordinator3:31415
    LUDOLPH_PEERS: coordinator1:31415,coordinator2:31415,coordinator3:31415
  healthcheck:
    test: [CMD, coordinator, health, "127.0.0.1:31418"]
    interval: 5s
    timeout: 5s
    start_period: 30s

services:
  coordinator1:
    <<: *common
    command: coordinator serve --threads 0 --listen 0.0.0.0:31415 --advertise coordinator1:31415
    volumes: ["coordinator1:/state"]
    ports:
      - 127.0.0.1:${LUDOLPH_PORT1:-31415}:31415
      - 127.0.0.1:${LUDOLPH_HTTP_PORT1:-31418}:31418

  coordinator2:
    <<: *common
    command: coordinator serve --threads 0 --listen 0.0.0.0:31415 --advertise coordinator2:31415
    volumes: ["coordinator2:/state"]
    ports:
      - 127.0.0.1:${LUDOLPH_PORT2:-31425}:31415
      - 127.0.0.1:${LUDOLPH_HTTP_PORT2:-31428}:31418

  coordinator3:
    <<: *common
    command: coordinator serve --threads 0 --listen 0.0.0.0:31415 --advertise coordinator3:31415
    volumes: ["coordinator3:/state"]
    ports:
      - 127.0.0.1:${LUDOLPH_PORT3:-31435}:31415
      - 127.0.0.1:${LUDOLPH_HTTP_PORT3:-31438}:31418

  # Workers keep nothing that matters, so they have no volume.
  worker:
    <<: *common
    command: worker --http 127.0.0.1:31418
    deploy:
      replicas: 2

volumes:
  coordinator1:
  coordinator2:
  coordinator3:

secrets:
  token:
    file: ./secrets/token
