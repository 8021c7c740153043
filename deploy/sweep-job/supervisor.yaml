# deploy/render writes this file from chart/templates/supervisor.yaml.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: jssp-sweep-supervisor
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: jssp-sweep-supervisor
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
rules:
  - {apiGroups: [batch], resources: [jobs], resourceNames: [jssp-sweep], verbs: [get]}
  - {apiGroups: [batch], resources: [jobs], resourceNames: [jssp-sweep-actors], verbs: [get, patch]}
  - {apiGroups: [""], resources: [secrets], resourceNames: [jssp-sweep-token], verbs: [patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: jssp-sweep-supervisor
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: jssp-sweep-supervisor}
subjects:
  - {kind: ServiceAccount, name: jssp-sweep-supervisor}
---
# The supervisor lets the actors run only while the learner does. supervise.sh says how.
apiVersion: batch/v1
kind: Job
metadata:
  name: jssp-sweep-supervisor
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
    app.kubernetes.io/component: supervisor
spec:
  backoffLimit: 20
  # It leaves nothing behind, so applying the manifests again always starts a supervisor.
  ttlSecondsAfterFinished: 0
  podFailurePolicy:
    rules:
      # Pre-emption and eviction do not count as failures.
      - action: Ignore
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
      # Code 2 means bad settings, which another try cannot mend.
      - action: FailJob
        onExitCodes: {operator: In, values: [2]}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: jssp
        app.kubernetes.io/instance: "jssp-sweep"
        app.kubernetes.io/component: supervisor
    spec:
      restartPolicy: Never
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      nodeSelector: {}
      tolerations: []
      serviceAccountName: jssp-sweep-supervisor
      containers:
        - name: supervisor
          image: jssp
          command: [sh, /etc/jssp-scripts/supervise.sh]
          args:
            - actor
            - --learner=http://jssp-sweep-learner:50051
            # Long enough for a pre-empted learner to get a new node.
            - --wait=15m
          env:
            - {name: LEARNER_JOB, value: jssp-sweep}
            - {name: ACTORS_JOB, value: jssp-sweep-actors}
            - {name: TOKEN_SECRET, value: jssp-sweep-token}
            - name: JSSP_TOKEN
              valueFrom:
                secretKeyRef: {name: jssp-sweep-token, key: token, optional: true}
          resources:
            limits:
              cpu: 500m
              memory: 2Gi
            requests:
              cpu: 10m
              memory: 32Mi
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scripts, mountPath: /etc/jssp-scripts, readOnly: true}
      volumes:
        - name: scripts
          configMap: {name: jssp-sweep-scripts}
