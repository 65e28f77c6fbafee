apiVersion: apps/v1
kind: Deployment
metadata:
  name: hooklane-worker
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: hooklane, app.kubernetes.io/component: worker }
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: { app.kubernetes.io/name: hooklane, app.kubernetes.io/component: worker }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '9293' }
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
            matchLabels: { app.kubernetes.io/name: hooklane, app.kubernetes.io/component: worker }
      containers:
        - name: worker
          image: hooklane
          args: [worker]
          envFrom:
            - configMapRef: { name: hooklane }
            - secretRef: { name: hooklane }
          ports:
            - { name: http, containerPort: 9293 }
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
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hooklane-worker
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: hooklane, app.kubernetes.io/component: worker }
---
# A worker is one process, which can keep one core busy. Slow receivers cost it no CPU and need no more pods.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: hooklane-worker
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: hooklane-worker }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 100 }
