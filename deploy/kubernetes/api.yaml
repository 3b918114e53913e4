# The secret "factord" holds DATABASE_URL, FACTORD_BLOB_URL and the other shared settings; see docs/deployment.md.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: factord-api
spec:
  replicas: 2
  selector:
    matchLabels: { app: factord, role: api }
  template:
    metadata:
      labels: { app: factord, role: api }
    spec:
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      # A service named factord would otherwise set FACTORD_PORT to a URL.
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true }
      containers:
        - name: api
          image: factord:0.1.0
          args: [api]
          envFrom:
            - secretRef: { name: factord }
          ports:
            - { name: http, containerPort: 8080 }
            - { name: grpc, containerPort: 50051 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
          # An upload is parsed here: allow twice the largest matrix.
          resources:
            requests: { cpu: 500m, memory: 1Gi }
            limits: { memory: 8Gi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true }
          volumeMounts:
            - { name: scratch, mountPath: /tmp }
      volumes:
        - { name: scratch, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: factord
spec:
  selector: { app: factord, role: api }
  ports:
    - { name: http, port: 8080, targetPort: http }
    - { name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc }
