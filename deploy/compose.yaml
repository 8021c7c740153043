# A learner and its actors on one machine. From the repository's root:
#   docker compose --file deploy/compose.yaml up --build --scale actor=8
# The model is then deploy/run/model.safetensors. See docs/guide/compose.md.
x-run: &run ${JSSP_OUT:-./run}:/run/jssp

x-service: &service
  image: ${JSSP_IMAGE:-jssp}
  user: ${JSSP_USER:-65532:65532}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  # Gives the run's directory to the learner's user, and makes a random token once.
  prepare:
    <<: *service
    build: {context: .., dockerfile: deploy/Dockerfile}
    user: "0:0"
    cap_add: [CHOWN]
    entrypoint: [sh, -ec]
    command:
      - |
        chown ${JSSP_USER:-65532:65532} /run/jssp
        read -r token < /proc/sys/kernel/random/uuid
        [ -s /run/token/token ] || echo "$$token" > /run/token/token
    volumes: [*run, "token:/run/token"]

  # It lingers for longer than an actor's attempt to find it, which may hang for 10 s.
  learner:
    <<: *service
    command: >-
      learner --preset cluster --device actors --out /run/jssp --resume
      --listen 0.0.0.0:50051 --token-file /run/token/token --linger 15s ${JSSP_FLAGS:-}
    depends_on: {prepare: {condition: service_completed_successfully}}
    restart: on-failure:3
    # Time to save a checkpoint.
    stop_grace_period: 60s
    volumes: [*run, "token:/run/token:ro"]

  actor:
    <<: *service
    command: actor --learner http://learner:50051 --token-file /run/token/token --threads 1
    scale: 2
    depends_on: {prepare: {condition: service_completed_successfully}}
    restart: on-failure:3
    volumes: ["token:/run/token:ro"]

networks:
  default: {internal: true}

volumes:
  token:
