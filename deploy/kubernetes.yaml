# Needs an etcd, and the secret freshline-tokens: see README.md.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: freshline
spec:
  # A pod keeps its name across restarts, and with it its place on the ring.
  serviceName: freshline-nodes
  replicas: 3
  podManagementPolicy: Parallel
  # Gives partitions and backups time to settle before the next pod is replaced.
  minReadySeconds: 30
  selector:
    matchLabels: {app.kubernetes.io/name: freshline}
  template:
    metadata:
      labels: {app.kubernetes.io/name: freshline}
    spec:
      # At least --stop-timeout + --copy-lease + 6 s, and 3 s to export spans.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      # Service links would set FRESHLINE_* variables, which are read as flags.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: freshline}
      containers:
        - name: freshline
          image: freshline:dev
          args:
            - serve
            - --name=$(POD_NAME)
            - --listen=:7420
            - --http=:7421
            # Not the pod's DNS name, which lags behind a restart.
            - --advertise=$(POD_IP):7420
            - --etcd=etcd:2379
            - --token-file=/etc/freshline/tokens.yaml
            - --max-memory=1GiB
            - --stop-timeout=20s
            - --copy-lease=2s
            - --log-format=json
          env:
            - name: POD_NAME
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
            - name: POD_IP
              valueFrom: {fieldRef: {fieldPath: status.podIP}}
          ports:
            - {name: grpc, containerPort: 7420}
            - {name: http, containerPort: 7421}
          # Liveness does not depend on etcd: a restart would only lose the entries.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          # The threshold outlasts another node's crash, during which every node
          # reports for a moment that some keys have no owner.
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 3
            timeoutSeconds: 2
            failureThreshold: 4
          resources:
            requests: {cpu: "1", memory: 1280Mi}
            limits: {memory: 1280Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tokens, mountPath: /etc/freshline, readOnly: true}
      volumes:
        - name: tokens
          secret: {secretName: freshline-tokens, defaultMode: 288} # 0440
---
# The address to give clients.
apiVersion: v1
kind: Service
metadata:
  name: freshline
spec:
  selector: {app.kubernetes.io/name: freshline}
  ports:
    - {name: grpc, port: 7420, targetPort: grpc}
---
# Every pod, ready or not, for Prometheus to discover.
apiVersion: v1
kind: Service
metadata:
  name: freshline-nodes
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: freshline}
  ports:
    - {name: http, port: 7421, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: freshline
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: freshline}
