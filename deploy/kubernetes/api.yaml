apiVersion: apps/v1
kind: Deployment
metadata:
  name: hooklane-api
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: hooklane, app.kubernetes.io/component: api }
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: { app.kubernetes.io/name: hooklane, app.kubernetes.io/component: api }
    spec:
      # Longer than the longest request that a webhook may ask for, 60 s.
      terminationGracePeriodSeconds: 90
      automountServiceAccountToken: false
      # A Service named hooklane-worker would otherwise set HOOKLANE_WORKER_PORT.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: hooklane, app.kubernetes.io/component: api }
      containers:
        - name: api
          image: hooklane
          args: [api]
          envFrom:
            - configMapRef: { name: hooklane }
            - secretRef: { name: hooklane }
          ports:
            - { name: http, containerPort: 9292 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 150 # Five minutes, for a migration.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            # Keeps serving until the Service has stopped sending requests here.
            preStop:
              exec: { command: [sleep, '5'] }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hooklane-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: hooklane, app.kubernetes.io/component: api }
---
apiVersion: v1
kind: Service
metadata:
  name: hooklane
spec:
  selector: { app.kubernetes.io/name: hooklane, app.kubernetes.io/component: api }
  ports:
    - { name: http, port: 80, targetPort: http }
