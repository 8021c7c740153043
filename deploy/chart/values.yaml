# docs/guide/deployment.md explains the chart.

# Give exactly one of these two, with --set-file: a sweep's file, or the settings of one run.
sweep: ""
run: ""

# The image of deploy/Dockerfile.
image:
  repository: ""
  tag: ""
  pullPolicy: IfNotPresent
  # Such as [{name: my-registry}].
  pullSecrets: []

actors:
  # Those that find no room stay Pending, and the others do the work.
  count: 4
  # The CPU limit sets the number of threads.
  resources:
    requests: {cpu: "1", memory: 512Mi}
    limits: {cpu: "1", memory: 2Gi}
  nodeSelector: {}
  tolerations: []

# In a sweep, this one pod holds the learners of all runs.
learner:
  # More flags for `jssp sweep` or `jssp learner`, such as [--checkpoint-every=5m].
  extraArgs: []
  # The actors compute the gradients. docs/results/scaling.md says how many one core can serve.
  resources:
    requests: {cpu: 250m, memory: 512Mi}
    limits: {cpu: "1", memory: 2Gi}
  nodeSelector: {}
  tolerations: []

# With a GPU, the learner computes the gradients. The actors stay on the CPU image.
gpu:
  enabled: false
  # The image of deploy/cuda.Dockerfile. By default it is `image`, with -cuda after the repository.
  image:
    repository: ""
    tag: ""
  # These replace `learner.resources`: this learner replays episodes, and holds their observations.
  resources:
    requests: {cpu: "2", memory: 4Gi}
    limits: {cpu: "2", memory: 4Gi, nvidia.com/gpu: 1}

# The supervisor lets the actors run only while the learner does. See scripts/supervise.sh.
supervisor:
  # It needs a Role. Without the supervisor, actors may take the learner's room, or outlast it.
  enabled: true
  # It asks for almost nothing, so that it fits on a full cluster. The limits are for its own actor.
  resources:
    requests: {cpu: 10m, memory: 32Mi}
    limits: {cpu: 500m, memory: 2Gi}

# The pod that deploy/fetch starts. It writes a sweep's report, and sends the files.
fetch:
  resources:
    requests: {cpu: 10m, memory: 32Mi}
    limits: {cpu: 500m, memory: 2Gi}

# The volume of the results. Its file system must support `flock`.
volume:
  size: 5Gi
  accessMode: ReadWriteOnce
  # By default, the cluster's default class.
  storageClass: ""
  # By default, RELEASE-runs.
  name: ""
  # Set this to false to use a claim of that name that exists already.
  create: true
  # The directory of a sweep on the volume.
  sweepDirectory: sweep

# A volume with the files that the settings name, such as {configMap: {name: my-shops}} or
# {persistentVolumeClaim: {claimName: my-shops}}. The learner reads it at /inputs.
inputs: {}

tls:
  # A Secret with tls.crt, tls.key and ca.crt. The certificate must be for the name RELEASE-learner.
  secret: ""

token:
  # Helm makes the token, and finds it again at each upgrade. Tools that only render the chart
  # cannot find it again, so for them the supervisor can make it.
  fromSupervisor: false

networkPolicy:
  enabled: true
  # The namespace that may read the learner's metrics.
  monitoringNamespace: monitoring

# Fixed names for the Jobs `learner`, `actors` and `supervisor`, for deploy/render. A Job cannot be
# changed, so by default each name ends in the release's revision, and an upgrade replaces the Jobs.
jobNames: {}
