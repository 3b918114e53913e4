apiVersion: apps/v1
kind: Deployment
metadata:
  name: factord-solver
spec:
  replicas: 2
  selector:
    matchLabels: { app: factord, role: solver }
  template:
    metadata:
      labels: { app: factord, role: solver }
    spec:
      # Longer than FACTORD_DRAIN_SECONDS, so that runs can save their work.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true }
      containers:
        - name: solver
          image: factord:0.1.0
          args: [solver]
          envFrom:
            - secretRef: { name: factord }
          env:
            - { name: FACTORD_THREADS, value: "4" }
            - { name: FACTORD_PROBE_PORT, value: "8081" }
          ports:
            - { name: probe, containerPort: 8081 }
          startupProbe:
            httpGet: { path: /healthz, port: probe }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: probe }
            timeoutSeconds: 5
          # Runs are admitted against 80% of the memory limit.
          resources:
            requests: { cpu: "4", memory: 16Gi }
            limits: { memory: 16Gi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true }
