# Turns the run of compose.yaml into a sweep of the file JSSP_SWEEP. From the repository's root:
#   JSSP_SWEEP=deploy/sweeps/smoke.toml docker compose \
#     --file deploy/compose.yaml --file deploy/compose.sweep.yaml up --build --scale actor=8
# The report is then deploy/run/report.html. See docs/guide/compose.md.

# The current directory keeps its path, so the file and the paths in it mean what they mean outside.
x-inputs: &inputs {type: bind, source: "${PWD:?}", target: "${PWD:?}", read_only: true}
x-after-check: &after-check {check: {condition: service_completed_successfully}}

services:
  # A bad file ends the command here, before any actor starts.
  check:
    image: ${JSSP_IMAGE:-jssp}
    user: ${JSSP_USER:-65532:65532}
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    command: [sweep, "${JSSP_SWEEP:?name the file of the sweep}", --dry-run]
    working_dir: ${PWD:?}
    volumes: [*inputs]

  learner:
    command: >-
      sweep "${JSSP_SWEEP:?name the file of the sweep}" --out /run/jssp
      --listen 0.0.0.0:50051 --token-file /run/token/token --linger 15s ${JSSP_FLAGS:-}
    working_dir: ${PWD:?}
    depends_on: *after-check
    volumes: [*inputs]

  actor:
    depends_on: *after-check
